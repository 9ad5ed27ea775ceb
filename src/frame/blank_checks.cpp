#include "frame/blank_checks.h"

#include <algorithm>

namespace diorama {
namespace {

constexpr int kNearPlane = 4;
constexpr int kFarPlane = 5;

bool is_outside(const Extent& extent, const glm::dvec4& plane) { return extent.support(plane) + plane.w < 0; }

}  // namespace

std::optional<std::string> why_unseen(const Draws& draws, const View& view) {
  const auto planes = view.planes();
  const bool any_seen = std::ranges::any_of(draws, [&](const Draw& draw) {
    if (!draw.hull || !may_be_inside(planes, draw.bounds)) return false;
    const Extent extent({&draw, 1});
    return std::ranges::none_of(planes, [&](const glm::dvec4& plane) { return is_outside(extent, plane); });
  });
  if (any_seen) return std::nullopt;
  const Extent all(draws);
  const std::string outside = "all geometry is outside the view";
  if (is_outside(all, {view.axes[2], -glm::dot(view.axes[2], view.eye)}))
    return outside + ", behind the camera";
  if (is_outside(all, planes[kNearPlane])) return outside + ", nearer than camera.near";
  if (is_outside(all, planes[kFarPlane])) return outside + ", beyond camera.far";
  return outside + "; leave out the camera's position and target to have it framed";
}

void warn_of_darkness(const Scene& scene, const Layout& layout, Diagnostics& warnings) {
  const bool has_own_lights = scene.lights && !scene.lights->empty();
  const bool is_lit =
      has_own_lights || !layout.lights.empty() || scene.ambient.value_or(Color(0)) != Color(0);
  int dark = 0;  // the types of material that show only what falls on them
  for (const Draw& draw : layout.draws) {
    const int features = draw.paint->features;
    if ((features & shader::kEmissive) != 0) continue;
    dark |= (features & shader::kPhong) != 0 && (features & shader::kMirror) != 0 ? 0 : features;
  }
  const Location where{.file = scene.source};
  if (!is_lit && (dark & shader::kPhong) != 0) {
    warn(warnings, where,
         scene.environment
             ? "phong materials are black: an environment lights only pbr; add lights or ambient"
             : "phong materials are black: the scene has no lights and no ambient");
  }
  if (!is_lit && !scene.environment && (dark & shader::kPbr) != 0) {
    warn(warnings, where, "pbr materials are black: the scene has no lights, ambient or environment");
  }
  if (!scene.environment && (dark & (shader::kMirror | shader::kGlass)) != 0) {
    warn(warnings, where,
         "mirror and glass materials are black: the scene has no environment for them to show");
  }
  const bool has_shadows = has_own_lights && std::ranges::any_of(*scene.lights, &Light::shadows);
  if (scene.ground && scene.ground->shadow_only && !has_shadows) {
    warn(warnings, where, "the shadow_only ground shows nothing: no light has \"shadows\": true");
  }
}

}  // namespace diorama
