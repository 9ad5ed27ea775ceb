// glTF's materials, textures and images.
#pragma once

#include "formats/common/model_images.h"
#include "formats/gltf/gltf_material_values.h"

namespace diorama {

struct GltfMaterial {
  Material material;
  int second_uv_set = 0;  // the TEXCOORD_n that its maps with `second_uvs` read; 0 if none does
};

// Converts materials, sharing their images.
class GltfMaterials {
 public:
  GltfMaterials(const GltfDocument& document, LoadContext& context)
      : document_(document), warnings_(context.warnings), files_(context) {}

  // -1 is the specification's default material.
  GltfMaterial convert(int index, const std::string& referrer);

 private:
  SharedImage image(int index, const std::string& referrer);
  TextureMap map(const TextureReference& reference, int& second_uv_set, const std::string& key);

  const GltfDocument& document_;
  Diagnostics& warnings_;
  ModelImages files_;
  std::map<int, SharedImage> images_;
};

}  // namespace diorama
