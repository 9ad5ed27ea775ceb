#include "prepare/shader_materials.h"

#include <algorithm>

#include "base/math.h"
#include "image/coverage.h"
#include "model/udim.h"
#include "prepare/shader_layers.h"

namespace diorama {
namespace {

constexpr double kDefaultCutoff = 0.5;
constexpr double kFaintestHighlightStops = -20;  // a three-hundredth of the darkest level

shader::MaterialFeatures type_features(const Material& material) {
  shader::MaterialFeatures features{};
  features.half_vector = material.type == MaterialType::blinn_phong;
  features.phong = material.type == MaterialType::phong || features.half_vector;
  features.phong_tints = features.phong && (material.ambient != Color(1) || material.diffuse != Color(1));
  features.tint_specular = features.phong && material.tint_specular;
  features.mirror = material.type == MaterialType::mirror || (features.phong && material.reflectivity > 0);
  features.glass = material.type == MaterialType::glass;
  features.pbr = material.type == MaterialType::pbr;
  return features;
}

shader::MaterialBlock constants(const Material& material) {
  shader::MaterialBlock block{};
  block.color = material.color;
  block.opacity = material.opacity;
  block.emissive = material.emissive;
  block.normal_scale = material.normal_scale;
  block.ambient = material.ambient;
  block.shininess = material.shininess;
  block.least_alignment =
      material.shininess > 0 ? math::exp2(kFaintestHighlightStops / material.shininess) : -2;
  if (material.specular == Color(0)) block.least_alignment = 2;
  block.diffuse = material.diffuse;
  block.reflectivity = material.reflectivity;
  block.specular = material.specular;
  block.ior = material.ior;
  block.metallic = std::clamp(material.metallic, 0.0, 1.0);
  block.roughness = std::clamp(material.roughness, 0.0, 1.0);
  block.occlusion_strength = material.occlusion_strength;
  return block;
}

shader::MapBlock map_block(const Material& material, const TextureMap& map, const Texture& texture) {
  const glm::dmat3 own{{material.uv_scale.x, 0, 0}, {0, material.uv_scale.y, 0}, {material.uv_offset, 1}};
  const glm::dmat3 from_top{{1, 0, 0}, {0, -1, 0}, {0, 1, 1}};
  const glm::dmat3 rows = glm::transpose(from_top * map.uv_transform * own);
  return {rows[0], static_cast<float>(texture.width), rows[1], static_cast<float>(texture.height)};
}

bool uses_map(MapSlot slot, const shader::MaterialFeatures& features, const Mesh& mesh) {
  if (!mesh.has_uvs) return false;
  if (slot == kBaseColorMap) return true;
  if (features.gouraud) return false;
  if (slot == kEmissiveMap) return true;
  if ((slot == kNormalMap || slot == kClearcoatNormalMap) && !features.tangents) return false;
  return is_shaded(features) && layers_read(slot, features);
}

BlendMode blend_mode_of(const Material& material, bool may_be_clear) {
  if (material.alpha_mode == AlphaMode::opaque) return BlendMode::opaque;
  if (material.alpha_mode == AlphaMode::fade)
    return material.opacity < 1 ? BlendMode::blended : BlendMode::opaque;
  if (material.alpha_mode == AlphaMode::mask ||
      (material.alpha_mode == AlphaMode::automatic && material.alpha_cutoff)) {
    return may_be_clear || material.alpha_cutoff > 1 ? BlendMode::masked : BlendMode::opaque;
  }
  return may_be_clear ? BlendMode::blended : BlendMode::opaque;
}

void keep_coverage(ShaderMaterial& cut_out) {
  const Sampler& base = cut_out.maps[kBaseColorMap].sampler;
  if (!base.texture || base.filter != Filter::trilinear) return;
  const std::optional<int> level = cut_out_level(*base.texture, cut_out.cutoff / cut_out.block.opacity);
  cut_out.features.resamples_cut_out = level.has_value();
  cut_out.block.cut_out_level = static_cast<float>(level.value_or(0));
}

}  // namespace

ShaderMaterial make_shader_material(const Material& material, const PreparedMesh& mesh, Shading shading,
                                    DrawMode mode, const SceneAssets& assets) {
  ShaderMaterial result{
      .features = mesh.mesh->has_normals ? type_features(material) : shader::MaterialFeatures{},
      .block = constants(material),
      .cutoff = static_cast<float>(material.alpha_cutoff.value_or(kDefaultCutoff))};
  shader::MaterialFeatures& features = result.features;
  add_layers(material, result);
  features.gouraud = shading == Shading::gouraud && is_shaded(features) && !features.layered;
  features.tangents = material.needs_tangents() && mode == DrawMode::solid && !mesh.mesh->tangents.empty();
  features.vertex_colors = !mesh.mesh->colors.empty();
  features.uniform_opacity = material.alpha_mode == AlphaMode::fade;
  features.grazing_normals = mesh.normal_fit.is_grazing && mode == DrawMode::solid;

  for (const auto& [slot, stated] : material.maps) {
    const std::shared_ptr<const Texture> texture = assets.texture(material, slot);
    if (!texture || !uses_map(slot, features, *mesh.mesh)) continue;
    const TextureMap map = over_atlas(stated);
    result.maps[slot] = {{texture, map.wrap_u, map.wrap_v, map.filter, map.mag_filter},
                         map.second_uvs && !mesh.mesh->second_uvs.empty()};
    result.block.maps[slot] = map_block(material, map, *texture);
    features.maps = true;
    features.second_uvs |= result.maps[slot].second_uvs;
  }
  // Without its map, the factor alone would make the whole surface glow.
  const bool lacks_its_map = material.has_map(kEmissiveMap) && !result.maps[kEmissiveMap].sampler.texture;
  features.emissive = material.emissive != Color(0) && !lacks_its_map;

  if (material.ramp) {
    static_assert(Ramp::kMaxColors == shader::kRampColors);
    (material.ramp->space == RampSpace::world ? features.world_ramp : features.screen_ramp) = true;
    result.block.ramp_segments = static_cast<int>(material.ramp->colors.size()) - 1;
    std::ranges::transform(material.ramp->colors, result.block.ramp,
                           [](const Color& c) { return glm::vec4(c, 1); });
  }
  const Texture* base = result.maps[kBaseColorMap].sampler.texture.get();
  result.blend_mode =
      blend_mode_of(material, material.opacity < 1 || mesh.has_alpha || (base && base->has_alpha));
  features.blended_transmission = features.transmission && result.blend_mode == BlendMode::blended;
  result.is_partly_opaque = result.blend_mode == BlendMode::blended && mode == DrawMode::solid &&
                            material.opacity >= 1 && mesh.has_opaque && (!base || base->has_opaque);
  if (result.blend_mode == BlendMode::masked) keep_coverage(result);
  return result;
}

glm::dvec4 ramp_plane(const Ramp& ramp, const Extent& extent) {
  const Bounds screen{{0, 0, 0}, {1, 1, 0}};
  const auto support = [&](const glm::dvec3& axis) {
    return ramp.space == RampSpace::world && !extent.empty() ? extent.support(axis) : screen.support(axis);
  };
  const double from = ramp.from ? *ramp.from : -support(-ramp.axis);
  const double to = ramp.to ? *ramp.to : support(ramp.axis);
  return from == to ? glm::dvec4(0) : glm::dvec4(ramp.axis, -from) / (to - from);
}

}  // namespace diorama
