#include "prepare/framing.h"

#include <algorithm>

#include "base/contract.h"
#include "prepare/viewpoint.h"

namespace diorama {
namespace {

// Both are shares of the target's distance from the origin.
constexpr double kRoundingShare = 1e-13;
constexpr double kLeastDefault = 1e-6;

Framing wider(const Framing& a, const Framing& b) {
  return {std::max(a.distance, b.distance), std::max(a.height, b.height)};
}

}  // namespace

Bounds swept_bounds(const Timeline& posed, const std::vector<int>& frames) {
  const Timeline timeline = posed.over_whole_clips();
  if (timeline.still) return Extent(timeline.still->subject()).bounds();
  Bounds swept;
  const auto measure = [](const Moment& moment) { return Extent(moment.layout->subject()).bounds(); };
  for (const Bounds& bounds : timeline.survey(frames, measure)) swept.add(bounds);
  return swept;
}

Camera framed_camera(const Timeline& timeline, const std::vector<int>& frames,
                     std::span<const SceneView> views) {
  Camera camera = timeline.scene.camera;
  DIORAMA_ASSERT(camera.target);
  bool fits_distance = false;
  bool fits_height = false;
  std::vector<const SceneView*> fitted;
  for (const SceneView& view : views) {
    const Camera seen = seen_through(view, camera);
    fits_distance |= needs_distance(seen);
    fits_height |= needs_height(seen);
    if (needs_distance(seen) || needs_height(seen)) fitted.push_back(&view);
  }
  if (fitted.empty()) return camera;

  const auto measure = [&](const Moment& moment) {
    const Extent extent(moment.layout->subject());
    Framing all;
    for (const SceneView* view : fitted) {
      const Viewpoint from(moment, *view);
      all = wider(all, fit_camera(from.camera, from.size, from.moment.camera_turn, extent));
    }
    return all;
  };
  Framing widest;
  for (const Framing& framing : timeline.over_whole_clips().survey(frames, measure))
    widest = wider(widest, framing);
  // A single point has no size to fit, only the rounding of its coordinates.
  const double remoteness = glm::length(*camera.target);
  const auto or_default = [&](double length) {
    return length > remoteness * kRoundingShare ? length : std::max(1.0, remoteness * kLeastDefault);
  };
  if (fits_distance) camera.distance = or_default(widest.distance);
  if (fits_height) camera.height = or_default(widest.height);
  return camera;
}

}  // namespace diorama
