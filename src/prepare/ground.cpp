#include "prepare/ground.h"

#include <algorithm>

#include "base/contract.h"
#include "prepare/shader_materials.h"

namespace diorama {
namespace {

constexpr double kWidthInReaches = 400;
constexpr double kGap = 1e-4;  // of the scene's size, so that a flat bottom is not level with the floor

// From -half to half in X and Z, with texture coordinates in the same units.
Mesh quad(float half) {
  Mesh mesh;
  for (const glm::vec2 corner : {glm::vec2(-half, -half), {half, -half}, {half, half}, {-half, half}}) {
    mesh.vertices.push_back({{corner.x, 0, -corner.y}, {0, 1, 0}, corner + 0.5f});
    mesh.tangents.emplace_back(1, 0, 0, 1);
  }
  mesh.indices = {0, 1, 2, 0, 2, 3};
  mesh.has_normals = true;
  mesh.has_uvs = true;
  return mesh;
}

}  // namespace

GroundPlane::GroundPlane(const Bounds& bounds, double reach, bool as_pbr) : as_pbr_(as_pbr) {
  const double longest = largest_component(bounds.size());
  const double unit = longest > 0 ? longest : 1;
  quad_.mesh = std::make_shared<const Mesh>(
      quad(static_cast<float>(kWidthInReaches / 2 * std::max(reach / unit, 1.0))));
  quad_.support_bounds = std::make_shared<const SupportBounds>(quad_.mesh);
  transform_ = translation({bounds.center().x, bounds.min.y - kGap * unit, bounds.center().z}) *
               scaling(glm::dvec3(unit));
}

Draw GroundPlane::draw(const Scene& scene, const SceneAssets& assets, uint32_t mesh_id) const {
  DIORAMA_ASSERT(scene.ground);
  const Ground& ground = *scene.ground;
  const Material matte{.type = as_pbr_ ? MaterialType::pbr : MaterialType::phong,
                       .color = Color(0.5),
                       .specular = Color(0),
                       .roughness = 1};
  const Material& material = ground.material && !ground.shadow_only ? *ground_material(scene) : matte;
  ShaderMaterial shaded = make_shader_material(material, quad_, Shading::phong, DrawMode::solid, assets);
  if (ground.shadow_only) {
    shaded.features = {};
    shaded.features.shadow_catcher = true;
    shaded.block.opacity = ground.opacity;
    shaded.blend_mode = BlendMode::blended;
  }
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
