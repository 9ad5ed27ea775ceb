#include "prepare/camera.h"

#include <fmt/format.h>

#include <algorithm>

#include "assets/environment/sphere_grid.h"
#include "base/math.h"
#include "base/text.h"

namespace diorama {
namespace {

constexpr double kDefaultFov = 45;
constexpr double kNearestShare = 1e-6;    // the automatic near plane, of the distance to the farthest mesh
constexpr double kRoundedAspect = 1.002;  // files write 16:9 as 1.78

glm::dvec3 target_of(const Camera& camera) { return camera.target.value_or(glm::dvec3(0)); }

// Half the image's width and height, at depth 1.
glm::dvec2 half_tangents(const Camera& camera, double aspect) {
  const double vertical = math::tan_degrees(camera.fov.value_or(kDefaultFov) / 2);
  if (!camera.fov_x) return {vertical * aspect, vertical};
  const double horizontal = math::tan_degrees(*camera.fov_x / 2);
  return {horizontal, camera.fov ? vertical : horizontal / aspect};
}

// The image's corners, as a View has them.
struct Window {
  glm::dvec2 low, high;
};

Window window_of(const Intrinsics& lens, const glm::ivec2& output) {
  const glm::dvec2 size = lens.size.value_or(output);
  const glm::dvec2 focal(lens.fx, lens.fy.value_or(lens.fx));
  const glm::dvec2 centre(lens.cx ? *lens.cx + 0.5 : size.x / 2, lens.cy ? *lens.cy + 0.5 : size.y / 2);
  return {-centre / focal, (size - centre) / focal};
}

// At depth 1, within the margin.
Window usable_window(const Camera& camera, const glm::ivec2& size) {
  if (!camera.intrinsics) {
    const glm::dvec2 half =
        half_tangents(camera, static_cast<double>(size.x) / size.y) * (1 - 2 * camera.margin);
    return {-half, half};
  }
  const auto [low, high] = window_of(*camera.intrinsics, size);
  return {low + (high - low) * camera.margin, high - (high - low) * camera.margin};
}

// A rotation that is exact is kept to the bit, so that an exported camera draws the same pixels again.
glm::dmat3 posed_axes(const glm::dmat4& pose, CameraAxes convention) {
  const double sign = convention == CameraAxes::opengl ? -1 : 1;
  const glm::dmat3 given(pose[0], pose[1] * sign, pose[2] * sign);
  const glm::dmat3 rigid = look_along(given[2], -given[1]);
  for (int axis = 0; axis < 3; ++axis) {
    if (glm::distance(given[axis], rigid[axis]) > 1e-12) return rigid;
  }
  return given;
}

// Looking straight down or up, the image's top is where it was a moment before.
glm::dmat3 facing(const Camera& camera, const glm::dvec3& forward) {
  if (forward == glm::dvec3(0)) {
    fail_input(camera.where,
               "the camera is at its target, so it has no direction to look in; move one of them");
  }
  const glm::dvec3 outward = direction_at(camera.position ? 0 : camera.azimuth, 0);
  return look_along(forward, camera.up, glm::dot(forward, camera.up) < 0 ? -outward : outward);
}

glm::dmat3 aimed_axes(const Camera& camera) {
  if (camera.pose) return posed_axes(*camera.pose, camera.axes);
  return facing(camera, camera.position ? target_of(camera) - *camera.position
                                        : -direction_at(camera.azimuth, camera.elevation));
}

const ModelCamera& file_camera(const std::variant<int, std::string>& choice, Location where,
                               const Layout& layout) {
  where.key = "camera.from_file";
  if (!layout.cameras) fail_input(where, "the scene shows no glTF file to take a camera from");
  const std::vector<ModelCamera>& cameras = *layout.cameras;
  std::vector<std::string> known;
  for (size_t index = 0; index < cameras.size(); ++index) {
    const ModelCamera& camera = cameras[index];
    const int* number = std::get_if<int>(&choice);
    if (number ? *number == static_cast<int>(index) : std::get<std::string>(choice) == camera.name)
      return camera;
    known.push_back(camera.name.empty() ? std::to_string(index)
                                        : fmt::format("{} ({})", index, in_quotes(camera.name)));
  }
  fail_input(where, known.empty() ? "the scene's first glTF file has no cameras"
                                  : fmt::format("the scene's first glTF file has no such camera; it has {}",
                                                fmt::join(known, ", ")));
}

// Takes the file's pose, and its lens where the scene says nothing. Returns the least aspect ratio that holds
// all that the lens sees, or 0.
double adopt(const ModelCamera& source, Camera& camera, View& view) {
  const glm::dmat3 axes(source.transform);
  if (glm::determinant(axes) == 0)
    fail_input(camera.where, "the glTF camera's transform has a scale of zero");
  view.eye = source.transform[3];
  view.axes = look_along(-axes[2], axes[1]);
  if (source.orthographic) camera.projection = Projection::orthographic;
  const bool keeps_lens = source.orthographic
                              ? !camera.height
                              : camera.projection == Projection::perspective && !camera.fov && !camera.fov_x;
  if (!camera.fov && !camera.fov_x) camera.fov = source.fov;
  if (!camera.height) camera.height = source.height;
  if (!camera.near) camera.near = source.near;
  if (!camera.far) camera.far = source.far;
  return keeps_lens ? source.aspect : 0;
}

void move_and_turn(const Camera& camera, double turn, View& view) {
  const glm::dvec3 target = target_of(camera);
  view.eye += view.axes * glm::dvec3(camera.move.x, -camera.move.y, camera.move.z);
  if (camera.keep_target) view.axes = facing(camera, target - view.eye);
  // The axes are right, down and forward.
  const glm::dmat4 own = rotation({0, -1, 0}, camera.yaw) * rotation({1, 0, 0}, camera.pitch) *
                         rotation({0, 0, -1}, camera.roll);
  const glm::dmat3 carried(rotation(camera.up, turn));
  view.axes = carried * view.axes * glm::dmat3(own);
  if (turn != 0) view.eye = target + carried * (view.eye - target);
}

// The depths at which an orthographic view's corners meet a level ground.
Bounds ground_depths(const View& view, const Bounds& ground) {
  const double nearest = view.nearest_depth(ground);
  const double farthest = view.farthest_depth(ground);
  Bounds depths;
  for (int corner = 0; corner < 4 && view.axes[2].y != 0; ++corner) {
    const glm::dvec3 start = view.eye + view.axes * Bounds{{view.low, 0}, {view.high, 0}}.corner(corner);
    depths.add(glm::dvec3(std::clamp((ground.min.y - start.y) / view.axes[2].y, nearest, farthest)));
  }
  return depths;
}

void set_depth_range(const Camera& camera, const Draws& draws, const Draw* ground, View& view) {
  Bounds box;
  for (const Draw& draw : draws) box.add(draw.bounds);
  if (box.empty()) box.add(target_of(camera));
  box = {box.min - view.eye, box.max - view.eye};
  const double extent = glm::length(glm::max(-box.min, box.max));
  const double reach = extent > 0 ? extent : 1;
  double nearest = -box.support(-view.axes[2]);
  double farthest = box.support(view.axes[2]);
  view.scale = scale_for(reach);

  if (view.perspective) {
    const double corner = glm::length(glm::dvec3(glm::max(-view.low, view.high), 1));
    if (nearest <= 0 && !draws.empty()) nearest = Extent(draws).least_distance(view.eye) / corner;
    if (ground) nearest = std::min(nearest, std::abs(view.eye.y - ground->bounds.min.y) / corner);
    if (camera.far) view.far = *camera.far;
    view.near =
        camera.near > 0 ? *camera.near : std::min(std::max(nearest / 2, reach * kNearestShare), view.far / 2);
  } else {
    // A camera among the meshes sees nothing behind it, but one before them all sees the whole ground.
    const bool is_among = nearest < 0;
    if (ground) {
      const Bounds depths = ground_depths(view, ground->bounds);
      nearest = std::min(nearest, depths.min.z);
      farthest = std::max(farthest, depths.max.z);
    }
    view.far = camera.far.value_or(farthest + reach / 8);
    view.near = camera.near.value_or(is_among ? 0 : nearest - reach / 8);
  }
  view.far = std::max(view.far, view.near + reach * kNearestShare);
}

}  // namespace

bool needs_distance(const Camera& camera) {
  return !camera.position && !camera.distance && !camera.pose && !camera.from_file;
}

bool needs_height(const Camera& camera) {
  return camera.projection == Projection::orthographic && !camera.height && !camera.intrinsics &&
         !camera.from_file;
}

Framing fit_camera(const Camera& camera, const glm::ivec2& size, double turn, const Extent& extent) {
  const double aspect = static_cast<double>(size.x) / size.y;
  const glm::dvec3 centre = camera.pose ? glm::dvec3((*camera.pose)[3]) : target_of(camera);
  const glm::dmat3 axes = glm::dmat3(rotation(camera.up, turn)) * aimed_axes(camera);
  const auto reach = [&](const glm::dvec3& direction) {
    return extent.support(direction) - glm::dot(direction, centre);
  };
  const double usable = 1 - 2 * camera.margin;
  const Window window = usable_window(camera, size);
  Framing framing;
  for (const double side : {-1.0, 1.0}) {
    for (const int axis : {0, 1}) {
      if (camera.projection == Projection::perspective) {
        // With the principal point past this edge, no distance would bring the target inside.
        const double tangent = side < 0 ? -window.low[axis] : window.high[axis];
        if (tangent <= 0) continue;
        framing.distance = std::max(framing.distance, reach(axes[axis] * (side / tangent) - axes[2]));
      } else {
        framing.height =
            std::max(framing.height, 2 * reach(axes[axis] * side) / usable / (axis == 0 ? aspect : 1));
      }
    }
  }
  // Something thin that points at the camera must not touch it.
  framing.distance = std::max(framing.distance, 1.05 * reach(-axes[2]) + framing.height);
  return framing;
}

View camera_view(const Camera& given, const glm::ivec2& size, const Moment& moment) {
  const Layout& layout = *moment.layout;
  Camera camera = given;
  View view{.size = size};
  double least_aspect = 0;
  if (given.from_file) {
    least_aspect = adopt(file_camera(*given.from_file, camera.where, layout), camera, view);
  } else {
    view.axes = aimed_axes(camera);
    view.eye = camera.position.value_or(target_of(camera) - view.axes[2] * camera.distance.value_or(1));
    if (camera.pose) view.eye = (*camera.pose)[3];
  }
  move_and_turn(camera, moment.camera_turn, view);

  const double aspect = static_cast<double>(size.x) / size.y;
  view.perspective = camera.projection == Projection::perspective;
  view.high = view.perspective ? half_tangents(camera, aspect)
                               : glm::dvec2(aspect, 1) * (camera.height.value_or(1) / 2);
  if (least_aspect > aspect * kRoundedAspect) view.high *= least_aspect / aspect;
  view.low = -view.high;
  if (camera.intrinsics) {
    const Window window = window_of(*camera.intrinsics, size);
    view.low = window.low;
    view.high = window.high;
  }
  set_depth_range(camera, layout.subject(), moment.ground.get(), view);
  return view;
}

}  // namespace diorama
