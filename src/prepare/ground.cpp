#include "prepare/ground.h"

#include <algorithm>

#include "base/contract.h"
#include "prepare/restyle.h"

namespace diorama {
namespace {

constexpr double kWidthInReaches = 400;
constexpr double kContactReach = 0.15;  // of the scene's longest side, and as much of its height
constexpr double kGap = 1e-4;  // of the scene's size, so that a flat bottom is not level with the floor

// From -half to half in X and Z, with texture coordinates in the same units.
Mesh quad(const glm::vec2& half) {
  Mesh mesh;
  for (const glm::vec2 corner : {-half, {half.x, -half.y}, half, {-half.x, half.y}}) {
    mesh.vertices.push_back({{corner.x, 0, -corner.y}, {0, 1, 0}, corner + 0.5f});
    mesh.tangents.emplace_back(1, 0, 0, 1);
  }
  mesh.indices = {0, 1, 2, 0, 2, 3};
  mesh.has_normals = true;
  mesh.has_uvs = true;
  return mesh;
}

}  // namespace

GroundPlane::GroundPlane(const Bounds& bounds, double reach, bool as_pbr, bool is_contact_shadow)
    : as_pbr_(as_pbr), above_(bounds) {
  const double longest = largest_component(bounds.size());
  const double unit = longest > 0 ? longest : 1;
  contact_reach_ = kContactReach * (unit + bounds.size().y);
  const glm::dvec2 half = is_contact_shadow
                              ? (glm::dvec2(bounds.size().x, bounds.size().z) / 2.0 + contact_reach_) / unit
                              : glm::dvec2(kWidthInReaches / 2 * std::max(reach / unit, 1.0));
  quad_.mesh = std::make_shared<const Mesh>(quad(half));
  quad_.support_bounds = std::make_shared<const SupportBounds>(quad_.mesh);
  transform_ = translation({bounds.center().x, bounds.min.y - kGap * unit, bounds.center().z}) *
               scaling(glm::dvec3(unit));
}

void GroundPlane::add_contact_area(Frame& frame) const {
  const glm::dvec3 centre = frame.view.to_render(above_.center());
  const glm::dvec3 half = above_.size() * (frame.view.scale / 2);
  frame.scene.contact_area = {centre.x, centre.z, half.x, half.z};
  frame.scene.contact_reach = static_cast<float>(contact_reach_ * frame.view.scale);
}

Draw GroundPlane::draw(const Scene& scene, const SceneAssets& assets, uint32_t mesh_id) const {
  DIORAMA_ASSERT(scene.ground);
  const Ground& ground = *scene.ground;
  const Material matte{.type = as_pbr_ ? MaterialType::pbr : MaterialType::phong,
                       .color = Color(0.5),
                       .specular = Color(0),
                       .roughness = 1};
  const Material& material = ground.material && !ground.shadow_only ? *ground_material(scene) : matte;
  ShaderMaterial shaded =
      make_styled_material(scene, material, false, quad_, Shading::phong, DrawMode::solid, assets);
  if (ground.shadow_only) {
    shaded.features = {};
    shaded.features.shadow_catcher = true;
    shaded.features.contact_shadow = ground.contact_shadow;
    shaded.block.opacity = ground.opacity;
    shaded.blend_mode = BlendMode::blended;
  }
  shaded.features.floor = scene.occlusion.has_value();
  return {.mesh = quad_.mesh,
          .support_bounds = quad_.support_bounds,
          .material = std::make_shared<const ShaderMaterial>(shaded),
          .transform = transform_,
          .bounds = transform_bounds(transform_, quad_.support_bounds->bounds()),
          .ramp_plane = material.ramp ? ramp_plane(*material.ramp, {}) : glm::dvec4(0),
          .culled = Winding::clockwise,  // a camera below it still sees the scene
          .mesh_id = mesh_id,
          .casts_shadows = false};
}

}  // namespace diorama
