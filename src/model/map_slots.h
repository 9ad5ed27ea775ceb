// The table of a material's maps. It drives the scene keys, the glTF reader, the loading of textures,
// the shaders' constants and the samplers, so a new map is one row here and its use in shaders/common.
#pragma once

#include <array>
#include <string_view>

namespace diorama {

// The types of material that have a map.
enum class MapOwner { any, phong, pbr };

// Colours are stored in sRGB, and data as it is.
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
  SLOT(kOcclusionMap, "occlusion_map", pbr, data, "occlusionTexture", "Red multiplies ambient and environment light.")
// clang-format on

// Shaders know the slots by these names too.
#define DIORAMA_SLOT_CONSTANT(constant, ...) constant,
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
