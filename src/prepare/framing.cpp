#include "prepare/framing.h"

#include <algorithm>

#include "base/contract.h"
#include "prepare/camera.h"

namespace diorama {
namespace {

// Both are shares of the target's distance from the origin.
constexpr double kRoundingShare = 1e-13;
constexpr double kLeastDefault = 1e-6;

}  // namespace

Bounds swept_bounds(const Timeline& posed, const std::vector<int>& frames) {
  const Timeline timeline = posed.over_whole_clips();
  if (timeline.still) return Extent(timeline.still->subject()).bounds();
  Bounds swept;
  const auto measure = [](const Moment& moment) { return Extent(moment.layout->subject()).bounds(); };
  for (const Bounds& bounds : timeline.survey(frames, measure)) swept.add(bounds);
  return swept;
}

Camera framed_camera(const Timeline& timeline, const std::vector<int>& frames) {
  Camera camera = timeline.scene.camera;
  DIORAMA_ASSERT(camera.target);
  const bool needs_distance = !camera.position && !camera.distance;
  const bool needs_height = camera.projection == Projection::orthographic && !camera.height;
  if (camera.from_file || !(needs_distance || needs_height)) return camera;

  const double aspect = static_cast<double>(timeline.scene.output.width) / timeline.scene.output.height;
  const auto measure = [&](const Moment& moment) {
    return fit_camera(moment.scene->camera, aspect, moment.camera_turn, Extent(moment.layout->subject()));
  };
  Framing widest;
  for (const Framing& framing : timeline.over_whole_clips().survey(frames, measure)) {
    widest = {std::max(widest.distance, framing.distance), std::max(widest.height, framing.height)};
  }
  // A single point has no size to fit, only the rounding of its coordinates.
  const double remoteness = glm::length(*camera.target);
  const auto or_default = [&](double fitted) {
    return fitted > remoteness * kRoundingShare ? fitted : std::max(1.0, remoteness * kLeastDefault);
  };
  if (needs_distance) camera.distance = or_default(widest.distance);
  if (needs_height) camera.height = or_default(widest.height);
  return camera;
}

}  // namespace diorama
