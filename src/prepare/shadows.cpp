#include "prepare/shadows.h"

#include <algorithm>
#include <cmath>

#include "base/math.h"
#include "base/polygon.h"
#include "frame/draw_calls.h"
#include "prepare/extent.h"

namespace diorama {
namespace {

constexpr int kAtlasSide = 8192;
constexpr int kDirectionalSide = 2048;
constexpr int kPerspectiveSide = 1024;
constexpr int kLeastSide = 64;
constexpr double kRadiusPerSoftness = 2;  // in texels of a map at its full size
constexpr double kLeastRadius = 0.75;
constexpr double kWidestRadius = 6;   // a softer shadow gets a smaller map instead
constexpr double kWidestTangent = 2;  // beyond it, a cube has the finer texels

// What a light's map has to cover. The view's window is square, and still lacks the filter's margin.
struct Fit {
  View view{};
  bool is_cube = false;
};

// A floor at the bottom of the scene shades nothing from above, and would only coarsen the map.
Extent casters_for(const Light& light, const Draws& draws, double bottom) {
  const bool from_above =
      light.type == LightType::directional ? light.direction.y < 0 : light.position.y > bottom;
  Extent casters;
  for (const Draw& draw : draws) {
    const double flat = 1e-9 * std::max(draw.bounds.size().x, draw.bounds.size().z);
    if (casts_shadow(draw) && !(from_above && draw.bounds.max.y <= bottom + flat)) casters.add(draw);
  }
  return casters;
}

// The box, along `axes`, around the part of `box` that the camera sees.
Bounds seen_part(const Bounds& box, const View& camera, const glm::dmat3& axes) {
  constexpr std::array<std::array<int, 4>, 6> kFaces{
      {{0, 2, 6, 4}, {1, 3, 7, 5}, {0, 1, 5, 4}, {2, 3, 7, 6}, {0, 1, 3, 2}, {4, 5, 7, 6}}};
  const auto planes = camera.planes();
  Bounds seen;
  for (const auto& face : kFaces) {
    ConvexPolygon polygon;
    for (const int corner : face) polygon.add({box.corner(corner), 1});
    for (int side = 0; side < 4; ++side) polygon = polygon.clipped(planes[side]);
    for (int corner = 0; corner < polygon.count; ++corner)
      seen.add(glm::dvec3(polygon.corners[corner]) * axes);
  }
  if (glm::clamp(camera.eye, box.min, box.max) == camera.eye) seen.add(camera.eye * axes);
  return seen;
}

double half_side(const Bounds& box) { return std::max(box.size().x, box.size().y) / 2; }

// Following the camera costs the reuse of the map, so it is done only for a much finer one.
Fit fit_directional(const Light& light, const Extent& casters, const Bounds& receivers, const View& camera) {
  const glm::dmat3 axes = look_along(light.direction, {0, 1, 0});
  Bounds box = casters.bounds(axes);
  const double diagonal = std::max(glm::length(box.size()), 1e-30);
  Bounds seen = seen_part(receivers, camera, axes);
  seen.min = glm::dvec3(glm::max(glm::dvec2(seen.min), glm::dvec2(box.min)), box.min.z);
  seen.max = glm::dvec3(glm::min(glm::dvec2(seen.max), glm::dvec2(box.max)), box.max.z);
  if (seen.min.x < seen.max.x && seen.min.y < seen.max.y && half_side(seen) < half_side(box) / 2) box = seen;

  const double half = std::max(half_side(box), 1e-6 * diagonal);
  const double depth = box.size().z / 2 + 0.01 * diagonal;
  return {.view = {.eye = axes * box.center(),
                   .axes = axes,
                   .perspective = false,
                   .low = glm::dvec2(-half),
                   .high = glm::dvec2(half),
                   .near = -depth,
                   .far = depth,
                   .scale = scale_for(diagonal)}};
}

// The narrowest of a view of the casters, a view of the spot's cone and a cube.
Fit fit_positional(const Light& light, const Extent& casters) {
  const Bounds box = casters.bounds();
  double tangent = std::numeric_limits<double>::infinity();
  double farthest = 1e-30;
  View view{.eye = light.position};
  if (box.center() != light.position) {
    view.axes = look_along(box.center() - light.position, {0, 1, 0});
    tangent = 1e-6;
  }
  for (int corner = 0; corner < 8; ++corner) {
    const glm::dvec3 local = (box.corner(corner) - light.position) * view.axes;
    const double off_axis = std::max(std::abs(local.x), std::abs(local.y));
    tangent = local.z > 0 ? std::max(tangent, off_axis / local.z) : std::numeric_limits<double>::infinity();
    farthest = std::max(farthest, glm::length(local));
  }
  if (light.type == LightType::spot && light.outer_angle < 89 &&
      math::tan_degrees(light.outer_angle) < tangent) {
    view.axes = look_along(light.direction, {0, 1, 0});
    tangent = std::max(math::tan_degrees(light.outer_angle), 1e-6);
  }
  const bool is_cube = tangent > kWidestTangent;
  if (is_cube) view.axes = glm::dmat3(1);
  view.high = glm::dvec2(is_cube ? 1 : tangent);
  view.low = -view.high;
  // As far out as it can be, for drivers whose depth runs from -1 to 1 and so has less precision.
  view.near = std::max(casters.least_distance(light.position) / 4, farthest * 1e-5);
  view.scale = scale_for(farthest);
  return {view, is_cube};
}

struct Plan {
  size_t light = 0;
  Fit fit{};
  double softness = 1;
  int side = 0;
  double radius = 0;
  glm::ivec2 corner{0};
};

// Sizes each map at 1 / `shrink` of its full size and shelves them. Returns the atlas's size.
glm::ivec2 pack(std::vector<Plan>& plans, int shrink) {
  glm::ivec2 used(0);
  glm::ivec2 next(0);
  for (Plan& plan : plans) {
    const int full = plan.fit.view.perspective ? kPerspectiveSide : kDirectionalSide;
    const double radius = kRadiusPerSoftness * plan.softness;
    const double share = std::min(1.0 / shrink, kWidestRadius / std::max(radius, kWidestRadius));
    plan.side = std::max(static_cast<int>(full * share) / 32 * 32, kLeastSide);
    plan.radius = std::clamp(radius * plan.side / full, kLeastRadius, kWidestRadius);
    const glm::ivec2 size = plan.side * (plan.fit.is_cube ? glm::ivec2(3, 2) : glm::ivec2(1));
    if (next.x + size.x > kAtlasSide) next = {0, used.y};
    plan.corner = next;
    used = glm::max(used, next + size);
    next.x += size.x;
  }
  return used;
}

// Adds the plan's maps, and tells the light's block how to read them from the camera's render space.
void add_maps(const Plan& plan, const View& camera, shader::LightBlock& block, std::vector<ShadowMap>& maps) {
  const int quads = static_cast<int>(std::ceil(plan.radius / 2));
  const double margin = 2 * quads + plan.radius + 1.5;
  View view = plan.fit.view;
  const double zoom = (plan.side / 2.0 - margin) / view.high.x;
  view.high = glm::dvec2(plan.side / 2.0 / zoom);
  view.low = -view.high;
  view.size = glm::ivec2(plan.side);

  const glm::dvec3 anchor = view.perspective ? view.eye : view.eye + view.axes[2] * view.far;
  const glm::dvec3 origin = -camera.to_render(anchor) * view.axes;
  block.kind |= shader::kShadowMap | (plan.fit.is_cube ? shader::kShadowCube : 0);
  block.shadow_right = view.axes[0];
  block.shadow_down = view.axes[1];
  block.shadow_forward = view.axes[2];
  block.shadow_x = origin.x;
  block.shadow_y = origin.y;
  block.shadow_z = origin.z;
  block.shadow_corner = plan.corner;
  block.shadow_side = plan.side;
  block.shadow_zoom = view.perspective ? zoom : zoom / camera.scale;
  block.shadow_depth =
      view.perspective ? view.near * camera.scale : 1 / ((view.far - view.near) * camera.scale);
  block.shadow_radius = plan.radius;
  block.shadow_quads = quads;

  for (int face = 0; face < (plan.fit.is_cube ? 6 : 1); ++face) {
    if (plan.fit.is_cube) view.axes = cube_face_axes(face);
    maps.push_back({view, plan.corner + plan.side * glm::ivec2(face / 2, face % 2)});
  }
}

}  // namespace

Shadows plan_shadows(std::span<const Light> lights, std::shared_ptr<const Draws> draws, const Draw* ground,
                     const View& camera, std::span<shader::LightBlock> blocks) {
  if (std::ranges::none_of(lights, &Light::shadows)) return {};
  const double bottom = -Extent(*draws).support({0, -1, 0});
  Bounds receivers;
  for (const Draw& draw : *draws) receivers.add(draw.bounds);
  if (ground) receivers.add(ground->bounds);

  std::vector<Plan> plans;
  for (size_t index = 0; index < lights.size(); ++index) {
    const Light& light = lights[index];
    if (!light.shadows) continue;
    Extent casters = casters_for(light, *draws, bottom);
    if (casters.empty()) casters = casters_for(light, *draws, -std::numeric_limits<double>::infinity());
    if (casters.empty()) continue;
    plans.push_back({.light = index,
                     .fit = light.type == LightType::directional
                                ? fit_directional(light, casters, receivers, camera)
                                : fit_positional(light, casters),
                     .softness = light.shadow_softness});
  }
  Shadows shadows{.atlas_size = pack(plans, 1), .draws = std::move(draws)};
  for (int shrink = 2; shadows.atlas_size.y > kAtlasSide; shrink *= 2)
    shadows.atlas_size = pack(plans, shrink);
  for (const Plan& plan : plans) add_maps(plan, camera, blocks[plan.light], shadows.maps);
  return shadows;
}

}  // namespace diorama
