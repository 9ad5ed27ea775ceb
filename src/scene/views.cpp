#include "scene/views.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "base/math.h"
#include "base/text.h"
#include "scene/json/keys.h"

namespace diorama {
namespace {

bool gives_any(const SceneView& view, std::string_view keys) {
  return std::ranges::any_of(view.given, [&](std::string_view key) { return has_word(keys, key); });
}

SceneView view_from(double azimuth, double elevation, std::string name = {}) {
  return {std::move(name), {.azimuth = azimuth, .elevation = elevation}, {"azimuth", "elevation"}};
}

double asin_degrees(double sine) { return math::atan_degrees(sine / std::sqrt(1 - sine * sine)); }

}  // namespace

void drop_overruled(const SceneView& view, Camera& camera) {
  const auto drop = [&](auto& member, std::string_view own, std::string_view overruling) {
    if (gives_any(view, overruling) && !gives_any(view, own)) member.reset();
  };
  drop(camera.position, "position", "azimuth elevation distance pose from_file");
  drop(camera.pose, "pose", "position target azimuth elevation distance from_file");
  drop(camera.from_file, "from_file", "position target azimuth elevation distance pose");
  drop(camera.intrinsics, "intrinsics", "fov fov_x height from_file");
  drop(camera.fov, "fov", "fov_x intrinsics from_file");
  drop(camera.fov_x, "fov_x", "fov intrinsics from_file");
  drop(camera.height, "height", "intrinsics from_file");
}

Camera seen_through(const SceneView& view, Camera camera) {
  if (view.given.empty()) return camera;
  drop_overruled(view, camera);
  Camera values = view.camera;
  const KeyTable from = camera_keys(values);
  const KeyTable to = camera_keys(camera);
  for (const std::string_view key : view.given) copy_value(from.find(key)->field, to.find(key)->field);
  if (gives_any(view, "pose")) camera.pose = values.pose;
  if (gives_any(view, "intrinsics")) camera.intrinsics = values.intrinsics;
  if (gives_any(view, "from_file")) camera.from_file = values.from_file;
  if (!values.where.file.empty()) camera.where = values.where;
  return camera;
}

glm::ivec2 image_size(const Scene& scene, const SceneView& view) {
  return view.size.value_or(glm::ivec2(scene.output.width, scene.output.height));
}

std::span<const SceneView> own_view() {
  static const SceneView kOwn;
  return {&kOwn, 1};
}

std::span<const SceneView> standard_views() {
  static const std::vector<SceneView> kViews{
      view_from(0, 0, "front"),
      view_from(180, 0, "back"),
      view_from(-90, 0, "left"),
      view_from(90, 0, "right"),
      view_from(0, 90, "top"),
      view_from(0, -90, "bottom"),
      view_from(45, math::atan_degrees(std::sqrt(0.5)), "iso"),  // along a cube's diagonal
  };
  return kViews;
}

std::vector<SceneView> ring_views(int count) {
  std::vector<SceneView> views(count);
  for (int index = 0; index < count; ++index) views[index].turn = 360 * (static_cast<double>(index) / count);
  return views;
}

// A Fibonacci lattice: bands of equal area from the top down, each a golden angle on from the last.
std::vector<SceneView> sphere_views(int count) {
  const double golden_angle = 180 * (3 - std::sqrt(5.0));
  std::vector<SceneView> views;
  views.reserve(count);
  for (int index = 0; index < count; ++index)
    views.push_back(
        view_from(std::fmod(index * golden_angle, 360), asin_degrees(1 - (2.0 * index + 1) / count)));
  return views;
}

std::string view_number(size_t index) { return fmt::format("{:04}", index); }

std::string pose_problem(const glm::dmat4& pose) {
  constexpr double kRounding = 0.02;  // passes a matrix that was typed with two decimals
  if (glm::distance(glm::transpose(pose)[3], glm::dvec4(0, 0, 0, 1)) > 1e-6)
    return "the last row must be [0, 0, 0, 1]; the matrix is written row by row";
  const double scale = glm::length(glm::dvec3(pose[2]));
  const glm::dmat3 axes = glm::dmat3(pose) / scale;
  const glm::dmat3 error = glm::transpose(axes) * axes - glm::dmat3(1);
  for (int axis = 0; axis < 3; ++axis) {
    if (!(glm::length(error[axis]) <= kRounding))
      return "its first three columns must be a rotation: at right angles, and of one length";
  }
  return glm::determinant(axes) < 0 ? "it mirrors; the camera's axes must be right-handed" : "";
}

}  // namespace diorama
