#include "prepare/layout.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "assets/model_changes.h"
#include "base/limits.h"
#include "prepare/lights.h"
#include "prepare/posing.h"
#include "prepare/restyle.h"
#include "prepare/shader_layers.h"
#include "prepare/sky_occlusion.h"
#include "prepare/subject.h"
#include "scene/animation.h"

namespace diorama {
namespace {

constexpr double kFarthestCoordinate = 1e30;  // leaves room to square it, and stays within a float

glm::dmat4 upright(UpAxis up) {
  if (up == UpAxis::y) return glm::dmat4(1);
  return up == UpAxis::z ? rotation({1, 0, 0}, -90) : rotation({0, 0, 1}, 90);
}

glm::dmat4 fitted(const Bounds& bounds, double length) {
  const double longest = largest_component(bounds.size());
  return scaling(glm::dvec3(longest > 0 ? length / longest : 1)) * translation(-bounds.center());
}

void move(Draw& draw, const glm::dmat4& transform) {
  draw.transform = transform;
  draw.bounds = transform_bounds(transform, draw.support_bounds->bounds());
}

void set_sides(const SceneMesh& mesh, bool single_sided, Draw& draw) {
  const bool mirrors = glm::determinant(glm::dmat3(draw.transform)) < 0;
  draw.back = (mesh.front_face == FrontFace::cw) != mirrors ? Winding::counterclockwise : Winding::clockwise;
  const Cull cull = mesh.cull.value_or(single_sided ? Cull::back : Cull::none);
  draw.culled = cull == Cull::none ? Winding::none : cull == Cull::back ? draw.back : opposite(draw.back);
}

// glTF ties a surface's back to its winding, which holds unless the scene changes the winding or the normals.
// Where no normal is bent, the normals say the same.
bool is_sided_by_winding(const PartUse& use, const PreparedMesh& mesh, const Model& model) {
  return mesh.normal_fit.is_bent && model.format == "gltf" && use.mode() == DrawMode::solid &&
         use.owner.front_face == FrontFace::ccw && use.owner.normals == Normals::automatic;
}

void style_points(const SceneMesh& owner, const PreparedMesh& mesh, Draw& draw) {
  constexpr double kLonePointSize = 5;  // in pixels, for points too few to have a spacing
  draw.points = {.is_round = owner.point_shape == PointShape::round,
                 .depth_shading = mesh.mesh->has_normals ? 0 : static_cast<float>(owner.depth_shading)};
  if (!owner.sizes_points) return;
  draw.points.spacing = mesh.point_spacing;
  draw.stroke_width = kLonePointSize;
}

// It moves the draws there.
Bounds bounds_at_rest(std::span<const PartUse> uses, const glm::dmat4& placing, std::span<Draw> draws,
                      size_t first, const Omissions* omissions) {
  for (size_t part = 0; part < draws.size(); ++part) move(draws[part], placing * uses[part].part.transform);
  const std::optional<Draws> counted = omissions ? omissions->apply(first, draws) : std::nullopt;
  return (counted ? Extent(*counted) : Extent(draws)).bounds();
}

// Empty, or one draw that is good for measuring only.
Draws envelope_of(const Playback& playback, const glm::dmat4& placing) {
  const auto& [mesh, support_bounds, transform] = playback.envelope;
  if (!mesh) return {};
  Draws envelope{{.mesh = mesh, .support_bounds = support_bounds}};
  move(envelope[0], placing * transform);
  return envelope;
}

// A ramp spans the `whole` model by default, whichever of its parts have it.
void place_ramps(std::span<const PartUse> uses, std::span<const Draw> whole, std::span<Draw> draws) {
  std::map<std::tuple<double, double, double, RampSpace, std::optional<double>, std::optional<double>>,
           glm::dvec4>
      planes;
  for (size_t part = 0; part < draws.size(); ++part) {
    const std::optional<Ramp>& ramp = uses[part].material.ramp;
    if (!ramp) continue;
    const auto [plane, is_new] =
        planes.try_emplace({ramp->axis.x, ramp->axis.y, ramp->axis.z, ramp->space, ramp->from, ramp->to});
    if (is_new) plane->second = ramp_plane(*ramp, Extent(whole));
    draws[part].ramp_plane = plane->second;
  }
}

class LayoutBuilder {
 public:
  LayoutBuilder(const Scene& scene, const SceneAssets& assets, std::optional<double> seconds,
                const Omissions* omissions)
      : scene_(scene), assets_(assets), omissions_(omissions), seconds_(seconds) {}

  void add(const MeshNode& node, const glm::dmat4& transform) {
    ++layout_.mesh_count;
    if (node.shown && has_model(*node.mesh)) add_model(node, transform);
  }

  void reserve(size_t draws) { layout_.draws.reserve(draws); }

  // Passes on to the node at `place`, taking the draws of those before it from the front of `still`.
  void skip_to(uint32_t place, std::span<const Draw>& still) {
    for (; !still.empty() && still.front().mesh_id <= place; still = still.subspan(1))
      layout_.draws.push_back(still.front());
    layout_.mesh_count = place;
    layout_.surface_count = static_cast<uint32_t>(layout_.draws.size());
  }

  Layout finish() { return std::move(layout_); }

 private:
  // Equal materials in a row become one, so that a backend can draw their meshes as instances.
  std::shared_ptr<const ShaderMaterial> material_for(const PartUse& use, const PreparedMesh& mesh,
                                                     bool sided_by_winding, bool is_from_file) {
    std::shared_ptr<const ShaderMaterial>& shared =
        materials_[{&use.material, &mesh, use.owner.shading, use.mode(), sided_by_winding}];
    if (shared) return shared;
    ShaderMaterial made = make_styled_material(scene_, use.material, is_from_file, mesh, use.owner.shading,
                                               use.mode(), assets_);
    made.features.sided_by_winding = sided_by_winding;
    const bool repeats = !layout_.draws.empty() && *layout_.draws.back().material == made;
    return shared = repeats ? layout_.draws.back().material : std::make_shared<const ShaderMaterial>(made);
  }

  void count(const PartUse& use) {
    const Mesh& mesh = *use.part.mesh;
    if (use.mode() == DrawMode::solid) triangles_ += mesh.primitive_count();
    if (use.mode() == DrawMode::points) strokes_ += mesh.vertices.size();
    if (use.mode() == DrawMode::wireframe) strokes_ += mesh.indices.size() / 2;
    const auto check = [&](int64_t count, int64_t limit, std::string_view things) {
      if (count > limit)
        fail_input(use.owner.where, fmt::format("the scene passes the limit of {} {}", limit, things));
    };
    check(triangles_, limits::kTriangles, "triangles");
    check(strokes_, limits::kPoints, "points and lines");
    check(static_cast<int64_t>(layout_.draws.size()) + 1, limits::kMeshes, "placed meshes");
  }

  void add_part(const PartUse& use, const Model& model, bool has_own_material) {
    count(use);
    const PreparedMesh& mesh = assets_.mesh(use.mesh_request());
    layout_.draws.push_back(
        {.mesh = mesh.mesh,
         .support_bounds = mesh.support_bounds,
         .material = material_for(use, mesh, is_sided_by_winding(use, mesh, model), !has_own_material),
         .mesh_id = layout_.mesh_count,
         .surface_id = ++layout_.surface_count,
         .node = use.part.node,
         .casts_shadows = use.owner.cast_shadows,
         .mode = use.mode(),
         .stroke_width = use.mode() == DrawMode::points ? use.owner.point_size : use.owner.line_width});
    if (use.mode() == DrawMode::points) style_points(use.owner, mesh, layout_.draws.back());
  }

  void add_model(const MeshNode& node, const glm::dmat4& transform) {
    const SceneMesh& mesh = *node.mesh;
    const Model& model = assets_.model(mesh);
    const size_t first = layout_.draws.size();
    const std::vector<PartUse> uses = parts_of(node, model, edited_);
    for (const PartUse& use : uses) add_part(use, model, node.material != nullptr);
    const std::span<Draw> draws = std::span(layout_.draws).subspan(first);

    const Playback* playback = assets_.playback(layout_.mesh_count - 1);
    std::optional<Pose> pose;
    if (playback && seconds_) {
      pose.emplace(model, looped_times(model, playback->clips, mesh.time + *seconds_));
      deform_draws(*pose, uses, assets_, draws);
    }

    glm::dmat4 placing = upright(mesh.up.value_or(model.up));
    if (mesh.fit) {
      const Bounds bounds = playback ? Extent(envelope_of(*playback, placing)).bounds()
                                     : bounds_at_rest(uses, placing, draws, first, omissions_);
      if (!bounds.empty()) placing = fitted(bounds, *mesh.fit) * placing;
    }
    placing = transform * placing;
    for (size_t part = 0; part < draws.size(); ++part) {
      Draw& draw = draws[part];
      move(draw, placing * (pose ? pose->transform(*uses[part].rigged) : uses[part].part.transform));
      if (!node.material) draw.material = with_volume_scaled(draw.material, mean_stretch(placing));
      set_sides(mesh, uses[part].in_file.single_sided, draw);
      if (!(glm::length(draw.bounds.min) + glm::length(draw.bounds.max) < kFarthestCoordinate)) {
        fail_input(mesh.where, fmt::format("the mesh reaches past the limit of {} units from the origin",
                                           kFarthestCoordinate));
      }
    }
    const Draws envelope = playback ? envelope_of(*playback, placing) : Draws();
    layout_.envelopes.insert(layout_.envelopes.end(), envelope.begin(), envelope.end());
    place_ramps(uses, envelope.empty() ? std::span<const Draw>(draws) : envelope, draws);
    add_lights(kept_lights(mesh, model, pose ? pose->lights() : model.lights), placing);
    if (model.format == "gltf") add_cameras(pose ? pose->cameras() : model.cameras, placing);
  }

  void add_lights(std::span<const Light> lights, const glm::dmat4& placing) {
    for (const Light& light : lights) layout_.lights.push_back(transformed(light, placing));
    if (layout_.lights.size() + (scene_.lights ? scene_.lights->size() : 0) > limits::kLights) {
      fail_input({.file = scene_.source},
                 fmt::format("the scene passes the limit of {} lights", limits::kLights));
    }
  }

  void add_cameras(const std::vector<ModelCamera>& cameras, const glm::dmat4& placing) {
    if (layout_.cameras) return;
    layout_.cameras = cameras;
    const double stretch = glm::length(glm::dvec3(placing[1]));
    for (ModelCamera& camera : *layout_.cameras) {
      camera.transform = placing * camera.transform;
      camera.height *= stretch;
      if (camera.near) *camera.near *= stretch;
      if (camera.far) *camera.far *= stretch;
    }
  }

  const Scene& scene_;
  const SceneAssets& assets_;
  const Omissions* omissions_;
  std::optional<double> seconds_;

  Layout layout_;
  std::deque<Material> edited_;  // their addresses are keys below
  std::map<std::tuple<const Material*, const PreparedMesh*, Shading, DrawMode, bool>,
           std::shared_ptr<const ShaderMaterial>>
      materials_;
  int64_t triangles_ = 0;
  int64_t strokes_ = 0;
};

Layout placed_meshes(const Scene& scene, const SceneAssets& assets, const LayoutTime& time,
                     const glm::dmat4& root, const Omissions* omissions, const StillMeshes* still) {
  LayoutBuilder builder(scene, assets, time.seconds, omissions);
  std::span<const Draw> still_draws;
  if (still) {
    still_draws = still->draws;
    builder.reserve(still->draw_count);
  }
  std::vector<glm::dmat4> transforms;
  for (const MeshNode& node : flatten_meshes(scene)) {
    if (still) builder.skip_to(still->other_places[transforms.size()], still_draws);
    transforms.push_back((node.parent < 0 ? root : transforms[node.parent]) *
                         local_transform(*node.mesh, time.progress));
    builder.add(node, transforms.back());
  }
  if (still) builder.skip_to(still->mesh_count, still_draws);
  return builder.finish();
}

}  // namespace

// Those that move are laid out too, for their draws count in the places that `omissions` goes by.
StillMeshes lay_out_still(const Scene& scene, const SceneAssets& assets, const std::vector<bool>& moves,
                          const Omissions* omissions) {
  StillMeshes still{.draws = placed_meshes(scene, assets, {}, glm::dmat4(1), omissions, {}).draws,
                    .mesh_count = static_cast<uint32_t>(moves.size())};
  still.draw_count = still.draws.size();
  std::erase_if(still.draws, [&](const Draw& draw) { return moves[draw.mesh_id - 1]; });
  for (uint32_t place = 0; place < moves.size(); ++place) {
    if (moves[place]) still.other_places.push_back(place);
  }
  return still;
}

Layout lay_out(const Scene& scene, const SceneAssets& assets, const LayoutTime& time, const glm::dmat4& root,
               const Omissions* omissions, const StillMeshes* still) {
  Layout layout = placed_meshes(scene, assets, time, root, omissions, still);
  if (scene.occlusion && !scene.is_traced) mark_floor(layout.draws);
  return layout;
}

}  // namespace diorama
