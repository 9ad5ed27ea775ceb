#include "prepare/timeline.h"

#include <algorithm>
#include <set>

#include "base/contract.h"
#include "prepare/subject.h"
#include "scene/animation.h"

namespace diorama {
namespace {

// Framing looks at this many frames of a longer sequence, and at its keyframes.
constexpr int kMostFramesSurveyed = 720;

bool any_turning(const std::vector<SceneMesh>& meshes) {
  return std::ranges::any_of(
      meshes, [](const SceneMesh& mesh) { return mesh.spin || mesh.orbit || any_turning(mesh.children); });
}

double turntable_degrees(const Scene& scene, TurntableMode mode, double progress) {
  if (!scene.animation || !scene.animation->turntable || scene.animation->turntable->mode != mode) return 0;
  return 360 * scene.animation->turntable->turns * progress;
}

glm::dmat4 object_turntable(const Scene& scene, double progress) {
  const double angle = turntable_degrees(scene, TurntableMode::object, progress);
  const std::optional<glm::dvec3>& pivot = scene.camera.target;
  if (!pivot || angle == 0) return glm::dmat4(1);
  return translation(*pivot) * rotation(scene.camera.up, angle) * translation(-*pivot);
}

}  // namespace

Moment Timeline::at(int frame) const {
  DIORAMA_ASSERT(frame >= 0 && frame < frame_count(scene));
  Moment moment{.layout = still, .progress = static_cast<double>(frame) / frame_count(scene)};
  moment.scene = has_track_on(scene, "") ? std::make_shared<const Scene>(apply_tracks(scene, frame))
                                         : std::shared_ptr<const Scene>(std::shared_ptr<void>(), &scene);
  moment.camera_turn = turntable_degrees(scene, TurntableMode::camera, moment.progress);
  if (!still) {
    Layout layout = lay_out(*moment.scene, assets, moment.progress, object_turntable(scene, moment.progress));
    if (omissions) layout.counted = omissions->apply(0, layout.draws);
    moment.layout = std::make_shared<const Layout>(std::move(layout));
  }
  if (ground)
    moment.ground =
        std::make_shared<const Draw>(ground->draw(*moment.scene, assets, moment.layout->mesh_count + 1));
  return moment;
}

bool meshes_change(const Scene& scene) {
  return frame_count(scene) > 1 &&
         (turntable_degrees(scene, TurntableMode::object, 1) != 0 || any_turning(scene.meshes) ||
          has_track_on(scene, "meshes") || has_track_on(scene, "materials"));
}

std::vector<int> surveyed_frames(const Scene& scene) {
  if (!scene.animation) return {0};
  const int64_t frames = scene.animation->frames;
  const int64_t count = std::min<int64_t>(frames, kMostFramesSurveyed);
  std::set<int> numbers{static_cast<int>(frames - 1)};
  for (int64_t step = 0; step < count; ++step) numbers.insert(static_cast<int>(step * frames / count));
  for (const Track& track : scene.animation->tracks) {
    for (const Keyframe& key : *track.keys)
      numbers.insert(static_cast<int>(std::clamp(key.frame, 0.0, frames - 1.0)));
  }
  return {numbers.begin(), numbers.end()};
}

}  // namespace diorama
