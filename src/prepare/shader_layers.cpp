#include "prepare/shader_layers.h"

#include <algorithm>
#include <cmath>

#include "base/math.h"

namespace diorama {
namespace {

constexpr double kLargestAbsorption = 1e30;
constexpr double kLargestLayerFactor = 1e9;  // keeps products finite as floats

// Stops of light lost in one unit.
glm::dvec3 absorption_of(const MaterialLayers& layers) {
  constexpr double kDarkest = 1e-18;
  if (!layers.attenuation_distance) return glm::dvec3(0);
  glm::dvec3 stops(0);
  for (int channel = 0; channel < 3; ++channel)
    stops[channel] = -math::log2(std::clamp(layers.attenuation_color[channel], kDarkest, 1.0));
  return glm::min(stops / *layers.attenuation_distance, kLargestAbsorption);
}

// The inverse index for red, green and blue, spread as KHR_materials_dispersion suggests.
glm::dvec3 inverse_indices(double ior, double dispersion) {
  if (ior == 0) return glm::dvec3(0);
  const double spread = (ior - 1) * 0.025 * dispersion;
  return 1.0 / glm::max(glm::dvec3(ior - spread, ior, ior + spread), std::clamp(ior, 1e-3, 1.0));
}

// Of the reflected lobe's alpha. A rough face bends rays in step with ior - 1, and not at all at 1. A thin
// wall's lobe is the reflected one at the default of 1.5 and above.
double transmission_spread(double ior, bool has_volume) {
  const double widest = has_volume ? 2 : 1;
  return ior == 0 ? widest : std::min(2 * std::abs(ior - 1), widest);
}

shader::LayerBlock layer_constants(const Material& material, bool has_volume) {
  const MaterialLayers& layers = material.layers;
  const auto bounded = [](double value) {
    return std::clamp(value, -kLargestLayerFactor, kLargestLayerFactor);
  };
  const double amplitude = (material.ior - 1) / (material.ior + 1);
  shader::LayerBlock block{};
  block.reflectance = glm::min(amplitude * amplitude * layers.specular_tint, kLargestLayerFactor);
  block.specular_weight = layers.specular_weight;
  block.absorption = absorption_of(layers);
  block.thickness = bounded(layers.thickness);
  block.eta = inverse_indices(material.ior, layers.dispersion);
  block.transmission = layers.transmission;
  block.transmission_spread = transmission_spread(material.ior, has_volume);
  block.diffuse_transmission_color = layers.diffuse_transmission_color;
  block.diffuse_transmission = layers.diffuse_transmission;
  block.iridescence = layers.iridescence;
  block.iridescence_ior = layers.iridescence_ior;
  block.thinnest_film = bounded(layers.iridescence_thickness_min);
  block.thickest_film = bounded(layers.iridescence_thickness);
  block.anisotropy = layers.anisotropy;
  block.anisotropy_turn = {math::cos_degrees(layers.anisotropy_rotation),
                           math::sin_degrees(layers.anisotropy_rotation)};
  block.sheen_color = glm::min(layers.sheen_color, 1.0);
  block.sheen_roughness = layers.sheen_roughness;
  block.clearcoat = layers.clearcoat;
  block.clearcoat_roughness = layers.clearcoat_roughness;
  block.clearcoat_normal_scale = bounded(layers.clearcoat_normal_scale);
  return block;
}

bool has_plain_specular(const Material& material) {
  return material.ior == Material().ior && material.layers.specular_weight == 1 &&
         material.layers.specular_tint == Color(1) && !material.has_map(kSpecularWeightMap) &&
         !material.has_map(kSpecularTintMap) && !material.has_map(kGlossinessMap);
}

}  // namespace

void add_layers(const Material& material, ShaderMaterial& result) {
  shader::MaterialFeatures& features = result.features;
  if (!features.pbr) return;
  const MaterialLayers& layers = material.layers;
  const bool has_body = material.metallic < 1 || material.has_map(kMetallicRoughnessMap);
  features.transmission = has_body && layers.transmission > 0;
  features.diffuse_transmission = has_body && layers.diffuse_transmission > 0;
  features.volume = (features.transmission || features.diffuse_transmission) && layers.thickness > 0;
  features.dispersion = features.transmission && features.volume && layers.dispersion > 0;
  features.iridescence = layers.iridescence > 0;
  features.anisotropy = layers.anisotropy > 0;
  features.sheen = layers.sheen_color != Color(0);
  features.clearcoat = layers.clearcoat > 0;
  features.layered = features.transmission || features.diffuse_transmission || features.iridescence ||
                     features.anisotropy || features.sheen || features.clearcoat ||
                     !has_plain_specular(material);
  if (features.layered) result.block.layers = layer_constants(material, features.volume);
}

bool layers_read(MapSlot slot, const shader::MaterialFeatures& features) {
  switch (slot) {
    case kTransmissionMap:
      return features.transmission;
    case kThicknessMap:
      return features.volume;
    case kDiffuseTransmissionMap:
    case kDiffuseTransmissionColorMap:
      return features.diffuse_transmission;
    case kIridescenceMap:
    case kIridescenceThicknessMap:
      return features.iridescence;
    case kAnisotropyMap:
      return features.anisotropy;
    case kSheenColorMap:
    case kSheenRoughnessMap:
      return features.sheen;
    case kClearcoatMap:
    case kClearcoatRoughnessMap:
    case kClearcoatNormalMap:
      return features.clearcoat;
    default:
      return true;
  }
}

std::shared_ptr<const ShaderMaterial> with_volume_scaled(std::shared_ptr<const ShaderMaterial> material,
                                                         double scale) {
  if (!material->features.volume || scale == 1 || !(scale > 0)) return material;
  auto scaled = std::make_shared<ShaderMaterial>(*material);
  glm::vec3& absorption = scaled->block.layers.absorption;
  absorption = glm::min(glm::dvec3(absorption) / scale, kLargestAbsorption);
  return scaled;
}

}  // namespace diorama
