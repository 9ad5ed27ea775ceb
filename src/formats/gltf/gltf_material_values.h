// What a glTF material states, in its core and its extensions: factors, and which texture fills each slot.
#pragma once

#include "formats/gltf/gltf_document.h"

namespace diorama {

// Within what keeps products finite as floats.
double bounded_factor(double value);

// The material without its maps. Values outside their ranges are clamped.
Material material_factors(const GltfDocument& document, const tinygltf::Material& stated,
                          const std::string& key);

struct TextureReference {
  int texture;  // -1 if there is none
  int uv_set;
  const tinygltf::Value& transform;  // KHR_texture_transform
};

TextureReference texture_reference(const tinygltf::Material& stated, MapSlot slot);

}  // namespace diorama
