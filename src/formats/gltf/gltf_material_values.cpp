#include "formats/gltf/gltf_material_values.h"

#include <algorithm>

#include "base/contract.h"
#include "base/math.h"
#include "base/text.h"
#include "formats/common/colors.h"

namespace diorama {
namespace {

constexpr double kLargestMaterialFactor = 1e9;
constexpr double kLargestIor = 100;
constexpr const char* kSpecularGlossiness = "KHR_materials_pbrSpecularGlossiness";

// Scripts write bytes here too.
glm::dvec4 unit_base_color(const glm::dvec4& stated) {
  MaterialColorRange range;
  range.add(stated);
  return glm::clamp(glm::dvec4(range.normalized(stated), range.normalized(Color(stated.a)).r), 0.0, 1.0);
}

// One of a material's extensions. Each getter takes the specification's default.
class MaterialExtension {
 public:
  MaterialExtension(const GltfDocument& document, const tinygltf::Material& material, const std::string& name,
                    const std::string& key)
      : document_(document), values_(extension(material.extensions, name)), key_(key) {}

  double number(const char* name, double otherwise, double least = 0,
                double most = kLargestMaterialFactor) const {
    return std::clamp(number_or(member(values_, name), otherwise), least, most);
  }

  double share(const char* name, double otherwise) const { return number(name, otherwise, 0, 1); }

  template <int N = 3>
  glm::vec<N, double> color(const char* name, double otherwise, double most = 1) const {
    const std::vector<double> numbers = number_list(member(values_, name));
    return glm::clamp(document_.numbers<N>(numbers, glm::vec<N, double>(otherwise), key_), 0.0, most);
  }

  const tinygltf::Value& value(const char* name) const { return member(values_, name); }

 private:
  const GltfDocument& document_;
  const tinygltf::Value& values_;
  const std::string& key_;
};

void read_layers(const GltfDocument& document, const tinygltf::Material& stated, const std::string& key,
                 Material& material) {
  const auto of = [&](const char* name) {
    return MaterialExtension(document, stated, std::string("KHR_materials_") + name, key);
  };
  MaterialLayers& layers = material.layers;
  material.ior = of("ior").number("ior", 1.5, 0, kLargestIor);
  if (material.ior > 0) material.ior = std::max(material.ior, 1.0);

  const MaterialExtension specular = of("specular");
  layers.specular_weight = specular.share("specularFactor", 1);
  layers.specular_tint = specular.color("specularColorFactor", 1, kLargestMaterialFactor);

  const MaterialExtension volume = of("volume");
  layers.transmission = of("transmission").share("transmissionFactor", 0);
  layers.thickness = volume.number("thicknessFactor", 0);
  layers.attenuation_color = volume.color("attenuationColor", 1);
  if (const double distance = number_or(volume.value("attenuationDistance"), 0); distance > 0)
    layers.attenuation_distance = distance;
  layers.dispersion = of("dispersion").number("dispersion", 0);

  const MaterialExtension diffuse = of("diffuse_transmission");
  layers.diffuse_transmission = diffuse.share("diffuseTransmissionFactor", 0);
  layers.diffuse_transmission_color = diffuse.color("diffuseTransmissionColorFactor", 1);

  const MaterialExtension film = of("iridescence");
  layers.iridescence = film.share("iridescenceFactor", 0);
  layers.iridescence_ior = film.number("iridescenceIor", 1.3, 1, kLargestIor);
  layers.iridescence_thickness = film.number("iridescenceThicknessMaximum", 400);
  layers.iridescence_thickness_min = film.number("iridescenceThicknessMinimum", 100);

  const MaterialExtension anisotropy = of("anisotropy");
  layers.anisotropy = anisotropy.share("anisotropyStrength", 0);
  layers.anisotropy_rotation =
      anisotropy.number("anisotropyRotation", 0, -kLargestMaterialFactor) * 180 / math::kPi;

  const MaterialExtension sheen = of("sheen");
  layers.sheen_color = sheen.color("sheenColorFactor", 0);
  layers.sheen_roughness = sheen.share("sheenRoughnessFactor", 0);

  const MaterialExtension coat = of("clearcoat");
  layers.clearcoat = coat.share("clearcoatFactor", 0);
  layers.clearcoat_roughness = coat.share("clearcoatRoughnessFactor", 0);
  layers.clearcoat_normal_scale =
      bounded_factor(number_or(member(coat.value("clearcoatNormalTexture"), "scale"), 1));
}

// The conversion that KHR_materials_specular gives: with an infinite index, the tint is the reflectance.
void read_specular_glossiness(const MaterialExtension& stated, Material& material) {
  const glm::dvec4 diffuse = unit_base_color(stated.color<4>("diffuseFactor", 1, kLargestMaterialFactor));
  material.color = diffuse;
  material.opacity = diffuse.a;
  material.metallic = 0;
  material.roughness = 1 - stated.share("glossinessFactor", 1);
  material.ior = 0;
  material.layers.specular_weight = 1;
  material.layers.specular_tint = stated.color("specularFactor", 1);
}

// Unlit materials may carry the extension as a fallback, and do not use it.
bool is_specular_glossiness(const tinygltf::Material& stated) {
  return stated.extensions.contains(kSpecularGlossiness) &&
         !stated.extensions.contains("KHR_materials_unlit");
}

std::string_view path_of(const tinygltf::Material& stated, MapSlot slot) {
  if (!is_specular_glossiness(stated)) return slot == kGlossinessMap ? "" : kMapSlots[slot].gltf_path;
  if (slot == kBaseColorMap) return "extensions.KHR_materials_pbrSpecularGlossiness.diffuseTexture";
  if (slot == kMetallicRoughnessMap || slot == kSpecularWeightMap) return "";
  return kMapSlots[slot == kSpecularTintMap ? kGlossinessMap : slot].gltf_path;
}

}  // namespace

double bounded_factor(double value) {
  return std::clamp(value, -kLargestMaterialFactor, kLargestMaterialFactor);
}

Material material_factors(const GltfDocument& document, const tinygltf::Material& stated,
                          const std::string& key) {
  const tinygltf::PbrMetallicRoughness& pbr = stated.pbrMetallicRoughness;
  Material material{.name = stated.name};
  const glm::dvec4 base = unit_base_color(document.numbers<4>(pbr.baseColorFactor, glm::dvec4(1), key));
  material.color = base;
  material.opacity = base.a;
  material.alpha_mode = stated.alphaMode == "MASK"    ? AlphaMode::mask
                        : stated.alphaMode == "BLEND" ? AlphaMode::blend
                                                      : AlphaMode::opaque;
  if (material.alpha_mode == AlphaMode::mask) material.alpha_cutoff = bounded_factor(stated.alphaCutoff);
  material.single_sided = !stated.doubleSided;
  material.type = stated.extensions.contains("KHR_materials_unlit") ? MaterialType::unlit : MaterialType::pbr;
  if (material.type == MaterialType::unlit) return material;

  material.metallic = std::clamp(pbr.metallicFactor, 0.0, 1.0);
  material.roughness = std::clamp(pbr.roughnessFactor, 0.0, 1.0);
  material.normal_scale = bounded_factor(stated.normalTexture.scale);
  material.occlusion_strength = std::clamp(stated.occlusionTexture.strength, 0.0, 1.0);
  const double strength = number_or(
      member(extension(stated.extensions, "KHR_materials_emissive_strength"), "emissiveStrength"), 1);
  material.emissive = glm::clamp(document.numbers<3>(stated.emissiveFactor, Color(0), key) * strength, 0.0,
                                 kLargestMaterialFactor);
  read_layers(document, stated, key, material);
  if (is_specular_glossiness(stated))
    read_specular_glossiness({document, stated, kSpecularGlossiness, key}, material);
  return material;
}

// tinygltf parses the core's five references into structs, and leaves those of extensions as values.
TextureReference texture_reference(const tinygltf::Material& stated, MapSlot slot) {
  static const tinygltf::Value kAbsent;
  const auto core = [](const auto& info) {
    return TextureReference{info.index, info.texCoord, extension(info.extensions, "KHR_texture_transform")};
  };
  const std::string_view path = path_of(stated, slot);
  if (path.empty()) return {-1, 0, kAbsent};
  if (path.ends_with("baseColorTexture")) return core(stated.pbrMetallicRoughness.baseColorTexture);
  if (path.ends_with("metallicRoughnessTexture"))
    return core(stated.pbrMetallicRoughness.metallicRoughnessTexture);
  if (path == "normalTexture") return core(stated.normalTexture);
  if (path == "occlusionTexture") return core(stated.occlusionTexture);
  if (path == "emissiveTexture") return core(stated.emissiveTexture);

  const std::vector<std::string_view> steps = split(path, ".");
  DIORAMA_ASSERT(steps.size() == 3 && steps[0] == "extensions");
  const tinygltf::Value& info = member(extension(stated.extensions, steps[1]), steps[2]);
  return {index_or(member(info, "index"), -1), index_or(member(info, "texCoord"), 0),
          member(member(info, "extensions"), "KHR_texture_transform")};
}

}  // namespace diorama
