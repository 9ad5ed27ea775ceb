#include "formats/gltf/gltf_variants.h"

namespace diorama {
namespace {

constexpr const char* kExtension = "KHR_materials_variants";

const tinygltf::Value& variants_of(const GltfDocument& document) {
  return member(extension(document.json.extensions, kExtension), "variants");
}

}  // namespace

std::vector<std::string> read_variant_names(const GltfDocument& document) {
  const tinygltf::Value& variants = variants_of(document);
  std::vector<std::string> names(variants.ArrayLen());
  for (int i = 0; i < std::ssize(names); ++i) names[i] = member(variants.Get(i), "name").Get<std::string>();
  return names;
}

std::vector<VariantMaterial> read_variant_materials(const GltfDocument& document,
                                                    const tinygltf::Primitive& primitive,
                                                    const std::string& key, Diagnostics& warnings) {
  const tinygltf::Value& mappings = member(extension(primitive.extensions, kExtension), "mappings");
  std::vector<VariantMaterial> materials;
  for (int i = 0; i < static_cast<int>(mappings.ArrayLen()); ++i) {
    const auto exists = [&](int index, size_t count, std::string_view noun) {
      if (index >= 0 && static_cast<size_t>(index) < count) return true;
      warn(warnings, document.at(fmt::format("{}.extensions.{}.mappings.{}", key, kExtension, i)),
           fmt::format("there is no {} {}: the file has {}; leaving it out", noun, index, count));
      return false;
    };
    const int material = index_or(member(mappings.Get(i), "material"), -1);
    if (!exists(material, document.json.materials.size(), "material")) continue;
    const tinygltf::Value& variants = member(mappings.Get(i), "variants");
    for (int k = 0; k < static_cast<int>(variants.ArrayLen()); ++k) {
      const int variant = index_or(variants.Get(k), -1);
      if (exists(variant, variants_of(document).ArrayLen(), "variant"))
        materials.push_back({variant, material});
    }
  }
  return materials;
}

}  // namespace diorama
