// The table of a material's maps. It drives the scene keys, the glTF reader, the loading of textures,
// the shaders' constants and the samplers, so a new map is one row here and its use in shaders/common.
#pragma once

#include <array>
#include <string_view>

namespace diorama {

// The types of material that have a map.
enum class MapOwner { any, phong, pbr };

// Colours are stored in sRGB, and data as it is. Alpha is linear in both, so a map that is read for its
// alpha counts as colour, and shares its texture with the colours that are usually packed beside it.
enum class MapContent { color, data };

// The most visible maps come first: a driver with too few texture units drops the last.
// SLOT(constant, scene key, owner, content, path in a glTF material, description)
// clang-format off
#define DIORAMA_MAP_SLOTS(SLOT) \
  SLOT(kBaseColorMap, "texture", any, color, "pbrMetallicRoughness.baseColorTexture", "Multiplies the base colour and the opacity.") \
  SLOT(kEmissiveMap, "emissive_map", any, color, "emissiveTexture", "Multiplies emissive, whose default is then 1.") \
  SLOT(kNormalMap, "normal_map", any, data, "normalTexture", "Normals in tangent space, green up.") \
  SLOT(kSpecularMap, "specular_map", phong, color, "", "Multiplies specular.") \
  SLOT(kMetallicRoughnessMap, "metallic_roughness_map", pbr, data, "pbrMetallicRoughness.metallicRoughnessTexture", "Green multiplies roughness, and blue metallic.") \
  SLOT(kOcclusionMap, "occlusion_map", pbr, data, "occlusionTexture", "Red multiplies ambient and environment light.") \
  SLOT(kTransmissionMap, "transmission_map", pbr, data, "extensions.KHR_materials_transmission.transmissionTexture", "Red multiplies transmission.") \
  SLOT(kSpecularTintMap, "specular_tint_map", pbr, color, "extensions.KHR_materials_specular.specularColorTexture", "Multiplies specular_tint.") \
  SLOT(kGlossinessMap, "glossiness_map", pbr, color, "extensions.KHR_materials_pbrSpecularGlossiness.specularGlossinessTexture", "Alpha multiplies 1 - roughness.") \
  SLOT(kSheenColorMap, "sheen_color_map", pbr, color, "extensions.KHR_materials_sheen.sheenColorTexture", "Multiplies sheen_color.") \
  SLOT(kDiffuseTransmissionColorMap, "diffuse_transmission_color_map", pbr, color, "extensions.KHR_materials_diffuse_transmission.diffuseTransmissionColorTexture", "Multiplies diffuse_transmission_color.") \
  SLOT(kDiffuseTransmissionMap, "diffuse_transmission_map", pbr, color, "extensions.KHR_materials_diffuse_transmission.diffuseTransmissionTexture", "Alpha multiplies diffuse_transmission.") \
  SLOT(kClearcoatMap, "clearcoat_map", pbr, data, "extensions.KHR_materials_clearcoat.clearcoatTexture", "Red multiplies clearcoat.") \
  SLOT(kIridescenceMap, "iridescence_map", pbr, data, "extensions.KHR_materials_iridescence.iridescenceTexture", "Red multiplies iridescence.") \
  SLOT(kIridescenceThicknessMap, "iridescence_thickness_map", pbr, data, "extensions.KHR_materials_iridescence.iridescenceThicknessTexture", "Green runs from iridescence_thickness_min to iridescence_thickness.") \
  SLOT(kAnisotropyMap, "anisotropy_map", pbr, data, "extensions.KHR_materials_anisotropy.anisotropyTexture", "Red and green are a direction in tangent space, and blue multiplies anisotropy.") \
  SLOT(kThicknessMap, "thickness_map", pbr, data, "extensions.KHR_materials_volume.thicknessTexture", "Green multiplies thickness.") \
  SLOT(kSpecularWeightMap, "specular_weight_map", pbr, color, "extensions.KHR_materials_specular.specularTexture", "Alpha multiplies specular_weight.") \
  SLOT(kClearcoatNormalMap, "clearcoat_normal_map", pbr, data, "extensions.KHR_materials_clearcoat.clearcoatNormalTexture", "The clearcoat's normals in tangent space, green up.") \
  SLOT(kClearcoatRoughnessMap, "clearcoat_roughness_map", pbr, data, "extensions.KHR_materials_clearcoat.clearcoatRoughnessTexture", "Green multiplies clearcoat_roughness.") \
  SLOT(kSheenRoughnessMap, "sheen_roughness_map", pbr, color, "extensions.KHR_materials_sheen.sheenRoughnessTexture", "Alpha multiplies sheen_roughness.")
// clang-format on

// Shaders know the slots by these names too.
#define DIORAMA_SLOT_CONSTANT(constant, ...) constant,
// NOLINTNEXTLINE(readability-identifier-naming)
enum MapSlot : int { DIORAMA_MAP_SLOTS(DIORAMA_SLOT_CONSTANT) kMapCount };
#undef DIORAMA_SLOT_CONSTANT

struct MapSlotInfo {
  MapSlot slot;
  std::string_view constant;
  std::string_view key;
  MapOwner owner;
  MapContent content;
  std::string_view gltf_path;  // empty if glTF has no such map
  std::string_view description;
};

#define DIORAMA_SLOT_INFO(constant, key, owner, content, gltf_path, description) \
  {constant, #constant, key, MapOwner::owner, MapContent::content, gltf_path, description},
constexpr std::array<MapSlotInfo, kMapCount> kMapSlots{{DIORAMA_MAP_SLOTS(DIORAMA_SLOT_INFO)}};
#undef DIORAMA_SLOT_INFO

}  // namespace diorama
