// KHR_materials_variants.
#pragma once

#include "formats/gltf/gltf_document.h"

namespace diorama {

std::vector<std::string> read_variant_names(const GltfDocument& document);

// The primitive's materials by their numbers in the file. A mapping to a variant or a material that
// the file lacks is left out with a warning, since the model can be drawn without it.
std::vector<VariantMaterial> read_variant_materials(const GltfDocument& document,
                                                    const tinygltf::Primitive& primitive,
                                                    const std::string& key, Diagnostics& warnings);

}  // namespace diorama
