#include "prepare/blank_checks.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"
#include "prepare/viewpoint.h"

namespace diorama {
namespace {

constexpr int kNearPlane = 4;
constexpr int kFarPlane = 5;

bool is_outside(const Extent& extent, const glm::dvec4& plane) { return extent.support(plane) + plane.w < 0; }

// Why the view shows none of the draws, or nothing if it may show some.
std::optional<std::string> why_unseen(const Viewpoint& from) {
  const Draws& draws = from.moment.layout->draws;
  const Camera& camera = from.camera;
  const View view = from.view();
  const auto planes = view.planes();
  const bool any_seen = std::ranges::any_of(draws, [&](const Draw& draw) {
    if (!may_be_inside(planes, draw.bounds)) return false;
    const Extent extent({&draw, 1});
    return std::ranges::none_of(planes, [&](const glm::dvec4& plane) { return is_outside(extent, plane); });
  });
  if (any_seen) return std::nullopt;
  const Extent all(draws);
  const std::string outside = "all geometry is outside the view";
  if (is_outside(all, {view.axes[2], -glm::dot(view.axes[2], view.eye)}))
    return outside + ", behind the camera";
  if (is_outside(all, planes[kNearPlane])) {
    if (camera.near) return outside + ", nearer than camera.near";
    return outside + (camera.from_file ? ", nearer than the file's camera sees" : ", right at the camera");
  }
  if (is_outside(all, planes[kFarPlane]))
    return outside + (camera.far ? ", beyond camera.far" : ", farther than the file's camera sees");
  if (camera.pose) return outside + "; check the pose's axes and units, and which axis is up in the model";
  return outside + "; leave out the camera's position and target to have it framed";
}

// Traced, all light reaches all materials, and a surface that glows is a light.
void warn_of_traced_darkness(const Scene& scene, const Moment& moment, bool has_lights,
                             Diagnostics& warnings) {
  const Draws& draws = moment.layout->draws;
  const auto glows = [](const Draw& draw) {
    return draw.material->features.emissive || !is_shaded(draw.material->features);
  };
  const auto is_phong = [](const Draw& draw) {
    return draw.material->features.phong && !draw.material->features.mirror;
  };
  const auto is_clear = [](const Draw& draw) {
    return draw.material->features.glass || draw.material->features.transmission;
  };
  if (has_lights || std::ranges::any_of(draws, glows)) return;
  if (!scene.environment && !std::ranges::all_of(draws, is_clear)) {
    warn(warnings, {scene.source},
         "the meshes are black: the scene has no lights, ambient, environment or emissive surface");
  } else if (scene.environment && !scene.environment->lights_phong() &&
             std::ranges::any_of(draws, is_phong)) {
    warn(warnings, {scene.source},
         "phong materials are black: a preset environment does not light them; add lights or ambient");
  }
}

}  // namespace

void warn_of_empty_view(const Timeline& timeline, const std::vector<int>& frames,
                        std::span<const SceneView> views, bool has_geometry, Diagnostics& warnings) {
  const Scene& scene = timeline.scene;
  const auto is_seen = timeline.survey(frames, [&](const Moment& moment) {
    std::vector<bool> by_view;
    for (const SceneView& view : views) by_view.push_back(!why_unseen({moment, view}));
    return by_view;
  });
  if (!has_geometry) {
    const bool is_sky_only = scene.meshes.empty() && scene.environment && scene.environment->visible;
    if (!is_sky_only && warnings.empty()) {
      warn(warnings, {.file = scene.source}, "there is nothing to draw: the scene has no visible meshes");
    }
    return;
  }
  std::vector<const SceneView*> empty;
  for (size_t view = 0; view < views.size(); ++view) {
    if (std::ranges::none_of(is_seen, [&](const std::vector<bool>& by_view) { return by_view[view]; }))
      empty.push_back(&views[view]);
  }
  if (empty.empty()) return;
  const Viewpoint first(timeline.at(frames.front()), *empty.front());
  std::string which = empty.front()->name.empty() ? "" : "in the view " + in_quotes(empty.front()->name);
  if (empty.size() > 1) which += fmt::format(" and {} more", empty.size() - 1);
  warn(warnings, first.camera.where.file.empty() ? Location{.file = scene.source} : first.camera.where,
       (which.empty() ? which : which + ", ") + why_unseen(first).value_or(""));
}

void warn_of_darkness(const Scene& scene, const Moment& moment, Diagnostics& warnings) {
  const Layout& layout = *moment.layout;
  const bool has_own_lights = scene.lights && !scene.lights->empty();
  const bool is_lit =
      has_own_lights || !layout.lights.empty() || scene.ambient.value_or(Color(0)) != Color(0);
  if (scene.is_traced) return warn_of_traced_darkness(scene, moment, is_lit, warnings);
  // The types of material that show only what falls on them.
  bool has_phong = false;
  bool has_pbr = false;
  bool has_mirror_or_glass = false;
  const auto note = [&](const Draw& draw) {
    const shader::MaterialFeatures& features = draw.material->features;
    if (features.emissive || features.transmission || (features.phong && features.mirror)) return;
    has_phong |= features.phong;
    has_pbr |= features.pbr;
    has_mirror_or_glass |= features.mirror || features.glass;
  };
  std::ranges::for_each(layout.draws, note);
  if (moment.ground) note(*moment.ground);

  const Location where{.file = scene.source};
  if (!is_lit && has_phong) {
    warn(warnings, where,
         scene.environment
             ? "phong materials are black: an environment lights only pbr; add lights or ambient"
             : "phong materials are black: the scene has no lights and no ambient");
  }
  if (!is_lit && !scene.environment && has_pbr) {
    warn(warnings, where, "pbr materials are black: the scene has no lights, ambient or environment");
  }
  if (!scene.environment && has_mirror_or_glass) {
    warn(warnings, where,
         "mirror and glass materials are black: the scene has no environment for them to show");
  }
  const bool has_shadows = has_own_lights && std::ranges::any_of(*scene.lights, &Light::shadows);
  if (scene.ground && scene.ground->shadow_only && !has_shadows && !scene.ground->contact_shadow &&
      !scene.occlusion) {
    warn(warnings, where, "the shadow_only ground shows nothing: no light has \"shadows\": true");
  }
}

}  // namespace diorama
