#include "prepare/framing.h"

#include <algorithm>

#include "base/contract.h"
#include "prepare/camera.h"

namespace diorama {

Bounds swept_bounds(const Timeline& timeline, const std::vector<int>& frames) {
  if (timeline.still) return Extent(timeline.still->draws).bounds();
  Bounds swept;
  const auto measure = [](const Moment& moment) { return Extent(moment.layout->draws).bounds(); };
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
    return fit_camera(moment.scene->camera, aspect, moment.camera_turn, Extent(moment.layout->draws));
  };
  Framing widest;
  for (const Framing& framing : timeline.survey(frames, measure)) {
    widest = {std::max(widest.distance, framing.distance), std::max(widest.height, framing.height)};
  }
  if (needs_distance) camera.distance = widest.distance > 0 ? widest.distance : 1;
  if (needs_height) camera.height = widest.height > 0 ? widest.height : 1;
  return camera;
}

}  // namespace diorama
