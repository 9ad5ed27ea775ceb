#include "frame/paint.h"

#include <algorithm>

#include "base/math.h"

namespace diorama {
namespace {

constexpr double kDefaultCutoff = 0.5;
constexpr double kFaintestHighlightStops = -20;  // a three-hundredth of the darkest level

int type_features(const Material& material) {
  const bool has_tints = material.ambient != Color(1) || material.diffuse != Color(1);
  const int phong = shader::kPhong | (has_tints ? shader::kPhongTints : 0) |
                    (material.tint_specular ? shader::kTintSpecular : 0) |
                    (material.reflectivity > 0 ? shader::kMirror : 0);
  switch (material.type) {
    case MaterialType::phong:
      return phong;
    case MaterialType::blinn_phong:
      return phong | shader::kHalfVector;
    case MaterialType::mirror:
      return shader::kMirror;
    case MaterialType::glass:
      return shader::kGlass;
    case MaterialType::pbr:
      return shader::kPbr;
    default:
      return 0;
  }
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

bool uses_map(int slot, int features, const Mesh& mesh, DrawMode mode) {
  if (!mesh.has_uvs) return false;
  if (slot == shader::kBaseMap) return true;
  if ((features & shader::kGouraud) != 0) return false;
  if (slot == shader::kEmissiveMap) return true;
  if (slot == shader::kNormalMap && (mode != DrawMode::solid || mesh.tangents.empty())) return false;
  return (features & shader::kAnyShading) != 0;
}

Coverage coverage_of(const Material& material, bool may_be_clear) {
  if (material.alpha_mode == AlphaMode::opaque) return Coverage::solid;
  if (material.alpha_mode == AlphaMode::mask ||
      (material.alpha_mode == AlphaMode::automatic && material.alpha_cutoff)) {
    return may_be_clear || material.alpha_cutoff > 1 ? Coverage::cut_out : Coverage::solid;
  }
  return may_be_clear ? Coverage::blended : Coverage::solid;
}

}  // namespace

Paint make_paint(const Material& material, const PreparedMesh& mesh, Shading shading, DrawMode mode,
                 const Props& props) {
  Paint paint{.features = mesh.mesh->has_normals ? type_features(material) : 0,
              .block = constants(material),
              .cutoff = static_cast<float>(material.alpha_cutoff.value_or(kDefaultCutoff))};
  if (shading == Shading::gouraud && paint.features != 0) paint.features |= shader::kGouraud;
  if (!mesh.mesh->colors.empty()) paint.features |= shader::kVertexColors;
  for (int slot = 0; slot < shader::kMapCount; ++slot) {
    const std::shared_ptr<const Texture> texture = props.texture(material, slot);
    if (!texture || !uses_map(slot, paint.features, *mesh.mesh, mode)) continue;
    const TextureMap& map = map_of(material, slot);
    paint.features |= shader::kHasMap << slot;
    if (map.second_uvs && !mesh.mesh->second_uvs.empty()) paint.features |= shader::kOnSecondUvs << slot;
    paint.maps[slot] = {texture, map.wrap_u, map.wrap_v, map.filter};
    paint.block.maps[slot] = map_block(material, map, *texture);
  }
  // Without its map, the factor alone would make the whole surface glow.
  const bool lacks_its_map = material.emissive_map.image && !paint.maps[shader::kEmissiveMap].texture;
  if (material.emissive != Color(0) && !lacks_its_map) paint.features |= shader::kEmissive;
  if (material.ramp) {
    static_assert(Ramp::kMaxColors == shader::kRampColors);
    paint.features |= material.ramp->space == RampSpace::world ? shader::kWorldRamp : shader::kScreenRamp;
    paint.block.ramp_segments = static_cast<int>(material.ramp->colors.size()) - 1;
    std::ranges::transform(material.ramp->colors, paint.block.ramp,
                           [](const Color& c) { return glm::vec4(c, 1); });
  }
  const Texture* base = paint.maps[shader::kBaseMap].texture.get();
  paint.coverage = coverage_of(material, material.opacity < 1 || mesh.has_alpha || (base && base->has_alpha));
  return paint;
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
