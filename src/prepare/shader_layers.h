// A pbr material's layers as the shaders take them.
#pragma once

#include "frame/draw.h"

namespace diorama {

// Sets the features and constants of the layers that make a difference. With none, nothing changes.
void add_layers(const Material& material, ShaderMaterial& result);

// False for a map of a layer that is off.
bool layers_read(MapSlot slot, const shader::MaterialFeatures& features);

// The material in a model that is drawn `scale` times its size, with the tint that its volume had.
std::shared_ptr<const ShaderMaterial> with_volume_scaled(std::shared_ptr<const ShaderMaterial> material,
                                                         double scale);

}  // namespace diorama
