#include "scene/animation.h"

#include <algorithm>

#include "base/geometry.h"
#include "base/math.h"
#include "scene/json/track_target.h"

namespace diorama {
namespace {

double eased(Ease ease, double t) {
  switch (ease) {
    case Ease::smooth:
      return t * t * (3 - 2 * t);
    case Ease::sine:
      return (1 - math::cos_degrees(180 * t)) / 2;
    case Ease::step:
      return 0;
    default:
      return t;
  }
}

glm::dmat4 turn(const Turning& turning, double progress) {
  return translation(turning.center) * rotation(turning.axis, 360 * turning.turns * progress) *
         translation(-turning.center);
}

glm::dmat4 orientation(const SceneMesh& mesh) {
  if (const auto* single = std::get_if<AxisAngle>(&mesh.rotation))
    return rotation(single->axis, single->angle);
  const auto& angles = std::get<glm::dvec3>(mesh.rotation);
  if (angles == glm::dvec3(0)) return glm::dmat4(1);
  return rotation({0, 0, 1}, angles.z) * rotation({0, 1, 0}, angles.y) * rotation({1, 0, 0}, angles.x);
}

std::vector<double> track_value(const Track& track, int frame) {
  const auto next = std::ranges::upper_bound(*track.keys, static_cast<double>(frame), {}, &Keyframe::frame);
  if (next == track.keys->begin()) return next->value;
  const Keyframe& previous = *(next - 1);
  if (next == track.keys->end()) return previous.value;
  const double t = eased(track.ease, (frame - previous.frame) / (next->frame - previous.frame));
  std::vector<double> value = previous.value;
  for (size_t index = 0; index < value.size(); ++index)
    value[index] += (next->value[index] - value[index]) * t;
  return value;
}

}  // namespace

bool has_track_on(const Scene& scene, std::string_view prefix) {
  return scene.animation && std::ranges::any_of(scene.animation->tracks, [&](const Track& track) {
           return track.path.starts_with(prefix);
         });
}

void apply_track(const Track& track, int frame, const Numbers& target) {
  const std::vector<double> value = track_value(track, frame);
  // Halfway between two opposite directions there is none, so the scene's own stays.
  const bool vanishes = target.form == Form::nonzero && value == std::vector<double>(3, 0.0);
  if (!vanishes) target.set(value);
}

Scene apply_tracks(const Scene& scene, int frame) {
  Scene result = scene;
  if (!scene.animation || scene.animation->tracks.empty()) return result;
  TrackTargets targets(result);
  for (const Track& track : scene.animation->tracks) {
    const TrackTarget target = targets.find(track.path, true);
    if (!target.numbers) fail_input({.file = scene.source, .key = track.path}, target.problem);
    apply_track(track, frame, *target.numbers);
  }
  return result;
}

glm::dmat4 local_transform(const SceneMesh& mesh, double progress) {
  glm::dmat4 transform = mesh.matrix ? *mesh.matrix : orientation(mesh) * scaling(mesh.scale);
  const glm::dvec4 position = mesh.matrix ? transform[3] : glm::dvec4(mesh.position, 1);
  if (mesh.spin) transform = turn(*mesh.spin, progress) * transform;
  transform[3] = position;
  return mesh.orbit ? turn(*mesh.orbit, progress) * transform : transform;
}

Light light_at(const SceneLight& light, double progress) {
  Light placed = static_cast<const Light&>(light);
  if (light.orbit) {
    const glm::dmat4 orbit = turn(*light.orbit, progress);
    placed.position = transform_point(orbit, light.position);
    placed.direction = glm::dmat3(orbit) * light.direction;
  }
  if (light.target && *light.target != placed.position) placed.direction = *light.target - placed.position;
  placed.inner_angle = std::min(placed.inner_angle, placed.outer_angle);  // tracks may cross them
  return placed;
}

}  // namespace diorama
