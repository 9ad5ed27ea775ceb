#include "frame/layout.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "base/limits.h"
#include "frame/lights.h"
#include "frame/paint.h"
#include "scene/animation.h"

namespace diorama {
namespace {

constexpr double kFarthestCoordinate = 1e30;  // leaves room to square it, and stays within a float

glm::dmat4 upright(UpAxis up) {
  if (up == UpAxis::y) return glm::dmat4(1);
  return up == UpAxis::z ? rotation({1, 0, 0}, -90) : rotation({0, 0, 1}, 90);
}

glm::dmat4 fitted(const Bounds& bounds, double length) {
  const double longest = std::max({bounds.size().x, bounds.size().y, bounds.size().z});
  return scaling(glm::dvec3(longest > 0 ? length / longest : 1)) * translation(-bounds.center());
}

void move(Draw& draw, const glm::dmat4& transform) {
  draw.transform = transform;
  draw.bounds = transform_bounds(transform, draw.hull->bounds());
}

Winding culled_winding(const SceneMesh& mesh, bool single_sided, const glm::dmat4& transform) {
  const Cull cull = mesh.cull.value_or(single_sided ? Cull::back : Cull::none);
  if (cull == Cull::none) return Winding::none;
  const bool mirrors = glm::determinant(glm::dmat3(transform)) < 0;
  const bool front_is_clockwise = (mesh.front_face == FrontFace::cw) != mirrors;
  return front_is_clockwise == (cull == Cull::front) ? Winding::clockwise : Winding::counterclockwise;
}

class LayoutBuilder {
 public:
  LayoutBuilder(const Scene& scene, const Props& props, double progress)
      : scene_(scene), props_(props), progress_(progress) {}

  void add(const SceneMesh& mesh, const glm::dmat4& parent, const Material* inherited, bool shown) {
    ++layout_.mesh_count;
    const glm::dmat4 transform = parent * local_transform(mesh, progress_);
    const Material* material = mesh.material ? &resolve(*mesh.material, scene_) : inherited;
    shown = shown && mesh.visible;
    if (shown && has_model(mesh)) add_model(mesh, transform, material);
    for (const SceneMesh& child : mesh.children) add(child, transform, material, shown);
  }

  Layout finish() { return std::move(layout_); }

 private:
  // Equal paints in a row become one, so that a backend can draw their meshes as instances.
  std::shared_ptr<const Paint> paint_for(const PartUse& use, const PreparedMesh& mesh) {
    std::shared_ptr<const Paint>& paint = paints_[{&use.material, &mesh, use.owner.shading, use.mode()}];
    if (paint) return paint;
    const Paint made = make_paint(use.material, mesh, use.owner.shading, use.mode(), props_);
    const bool repeats = !layout_.draws.empty() && *layout_.draws.back().paint == made;
    return paint = repeats ? layout_.draws.back().paint : std::make_shared<const Paint>(made);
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

  void add_part(const PartUse& use) {
    count(use);
    const PreparedMesh& mesh = props_.mesh(use.mesh_request());
    layout_.draws.push_back(
        {.mesh = mesh.mesh,
         .hull = mesh.hull,
         .paint = paint_for(use, mesh),
         .mesh_id = layout_.mesh_count,
         .casts_shadows = use.owner.cast_shadows,
         .mode = use.mode(),
         .stroke_width = use.mode() == DrawMode::points ? use.owner.point_size : use.owner.line_width});
    layout_.materials.push_back(&use.material);
  }

  void add_model(const SceneMesh& mesh, const glm::dmat4& transform, const Material* material) {
    const Model& model = props_.model(mesh);
    const size_t first = layout_.draws.size();
    for (const ModelPart& part : model.parts)
      add_part({mesh, part, material ? *material : model.materials[part.material]});
    const std::span<Draw> draws = std::span(layout_.draws).subspan(first);

    glm::dmat4 placing = upright(mesh.up.value_or(model.up));
    if (mesh.fit && !draws.empty()) {
      for (size_t part = 0; part < draws.size(); ++part)
        move(draws[part], placing * model.parts[part].transform);
      placing = fitted(Extent(draws).bounds(), *mesh.fit) * placing;
    }
    placing = transform * placing;
    for (size_t part = 0; part < draws.size(); ++part) {
      Draw& draw = draws[part];
      move(draw, placing * model.parts[part].transform);
      draw.culled =
          culled_winding(mesh, model.materials[model.parts[part].material].single_sided, draw.transform);
      if (!(glm::length(draw.bounds.min) + glm::length(draw.bounds.max) < kFarthestCoordinate)) {
        fail_input(mesh.where, fmt::format("the mesh reaches past the limit of {} units from the origin",
                                           kFarthestCoordinate));
      }
    }
    if (material && material->ramp) {
      const glm::dvec4 plane = ramp_plane(*material->ramp, Extent(draws));
      for (Draw& draw : draws) draw.ramp_plane = plane;
    }
    add_lights_and_cameras(model, placing);
  }

  void add_lights_and_cameras(const Model& model, const glm::dmat4& placing) {
    for (const Light& light : model.lights) layout_.lights.push_back(transformed(light, placing));
    if (layout_.lights.size() + (scene_.lights ? scene_.lights->size() : 0) > limits::kLights) {
      fail_input({.file = scene_.source},
                 fmt::format("the scene passes the limit of {} lights", limits::kLights));
    }
    if (layout_.cameras || model.format != "gltf") return;
    layout_.cameras = model.cameras;
    const double stretch = glm::length(glm::dvec3(placing[1]));
    for (ModelCamera& camera : *layout_.cameras) {
      camera.transform = placing * camera.transform;
      camera.height *= stretch;
      if (camera.near) *camera.near *= stretch;
      if (camera.far) *camera.far *= stretch;
    }
  }

  const Scene& scene_;
  const Props& props_;
  double progress_;
  Layout layout_;
  std::map<std::tuple<const Material*, const PreparedMesh*, Shading, DrawMode>, std::shared_ptr<const Paint>>
      paints_;
  int64_t triangles_ = 0;
  int64_t strokes_ = 0;
};

void collect_names(const std::vector<SceneMesh>& meshes, const std::string& path,
                   std::vector<std::string>& names) {
  for (size_t index = 0; index < meshes.size(); ++index) {
    const std::string own = fmt::format("{}.{}", path, index);
    names.push_back(meshes[index].name.empty() ? own : meshes[index].name);
    collect_names(meshes[index].children, own + ".children", names);
  }
}

}  // namespace

Layout lay_out(const Scene& scene, const Props& props, double progress, const glm::dmat4& root) {
  LayoutBuilder builder(scene, props, progress);
  for (const SceneMesh& mesh : scene.meshes) builder.add(mesh, root, nullptr, true);
  return builder.finish();
}

std::vector<std::string> mesh_names(const Scene& scene) {
  std::vector<std::string> names;
  collect_names(scene.meshes, "meshes", names);
  if (scene.ground) names.emplace_back("ground");
  return names;
}

}  // namespace diorama
