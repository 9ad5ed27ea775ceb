#include "formats/gltf/gltf_extensions.h"

#include <algorithm>

#include "base/text.h"

namespace diorama {
namespace {

constexpr std::string_view kSupported =
    "EXT_mesh_gpu_instancing EXT_meshopt_compression EXT_texture_webp KHR_animation_pointer "
    "KHR_draco_mesh_compression KHR_lights_punctual KHR_mesh_quantization KHR_texture_transform "
    "KHR_materials_anisotropy KHR_materials_clearcoat KHR_materials_diffuse_transmission "
    "KHR_materials_dispersion KHR_materials_emissive_strength KHR_materials_ior KHR_materials_iridescence "
    "KHR_materials_pbrSpecularGlossiness KHR_materials_sheen KHR_materials_specular "
    "KHR_materials_transmission KHR_materials_unlit KHR_materials_variants KHR_materials_volume";

// These add nothing that a picture could show. MSFT_lod leaves the finest level in the core file.
constexpr std::string_view kInvisible =
    "AGI_articulations EXT_instance_features EXT_mesh_features EXT_mesh_manifold FB_ngon_encoding "
    "KHR_collision_shapes KHR_implicit_shapes KHR_interactivity KHR_node_hoverability "
    "KHR_node_selectability MSFT_lod";

// Extensions are named VENDOR_scope_feature, so a word of the name tells their kind.
constexpr std::string_view kInvisibleWords = "audio collider metadata physics xmp";
constexpr std::string_view kLookWords =
    "blend displaymapping environment image lightmap lights material materials outline packing shaders "
    "technique techniques texture textures";

bool is_named_with(const std::string& name, std::string_view words) {
  const std::string lower = to_lower(name);
  return std::ranges::any_of(split(lower, "_"), [&](std::string_view word) { return has_word(words, word); });
}

bool needs_no_mention(const std::string& name) {
  return has_word(kSupported, name) || has_word(kInvisible, name) || is_named_with(name, kInvisibleWords);
}

}  // namespace

void check_extensions(const GltfDocument& document, Diagnostics& warnings) {
  Diagnostics errors;
  for (const std::string& name : document.json.extensionsRequired) {
    if (needs_no_mention(name) || is_named_with(name, kLookWords) || document.look_extensions.contains(name))
      continue;
    errors.push_back({Severity::error, document.at("extensionsRequired"),
                      fmt::format("the model requires the extension {}, which is not supported", name)});
  }
  if (!errors.empty()) throw Error(Fault::input, std::move(errors));

  std::set<std::string_view> mentioned;
  const auto warn_of = [&](const std::vector<std::string>& names, const char* key) {
    for (const std::string& name : names) {
      if (needs_no_mention(name) || !mentioned.insert(name).second) continue;
      warn(warnings, document.at(key),
           fmt::format("the extension {} is not supported; drawing without it", name));
    }
  };
  warn_of(document.json.extensionsRequired, "extensionsRequired");
  warn_of(document.json.extensionsUsed, "extensionsUsed");
}

}  // namespace diorama
