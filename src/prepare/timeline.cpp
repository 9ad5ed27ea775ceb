#include "prepare/timeline.h"

#include <algorithm>

#include "base/contract.h"
#include "prepare/moving_part.h"
#include "prepare/subject.h"
#include "scene/animation.h"

namespace diorama {
namespace {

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

// The subject, with its envelope in the place of each model that plays a clip.
Draws with_envelopes(const Layout& layout, const SceneAssets& assets) {
  Draws subject = layout.envelopes;
  std::ranges::copy_if(layout.subject(), std::back_inserter(subject),
                       [&](const Draw& draw) { return !assets.playback(draw.mesh_id - 1); });
  return subject;
}

// Clips and turntables apart.
bool animates_meshes(const Scene& scene) {
  return any_turning(scene.meshes) || has_track_on(scene, "meshes") || has_track_on(scene, "materials");
}

// Clips apart.
bool moves_meshes(const Scene& scene) {
  return frame_count(scene) > 1 &&
         (turntable_degrees(scene, TurntableMode::object, 1) != 0 || animates_meshes(scene));
}

}  // namespace

Moment Timeline::at(int frame) const {
  DIORAMA_ASSERT(frame >= 0 && frame < frame_count(scene));
  Moment moment{.layout = still, .progress = static_cast<double>(frame) / frame_count(scene)};
  const Scene& changing = moving ? moving->scene : scene;
  moment.scene = has_track_on(scene, "") ? std::make_shared<const Scene>(apply_tracks(changing, frame))
                                         : std::shared_ptr<const Scene>(moving, &changing);
  moment.camera_turn = turntable_degrees(scene, TurntableMode::camera, moment.progress);
  if (!still) {
    LayoutTime time{moment.progress};
    if (poses_models) time.seconds = scene.animation ? frame / scene.animation->fps : 0;
    moment.object_turn = object_turntable(scene, moment.progress);
    Layout layout = lay_out(*moment.scene, assets, time, moment.object_turn, omissions,
                            moving ? &moving->still : nullptr);
    if (omissions) layout.counted = omissions->apply(0, layout.draws);
    if (!poses_models) layout.counted = with_envelopes(layout, assets);
    moment.layout = std::make_shared<const Layout>(std::move(layout));
  }
  if (ground) {
    Draw draw = ground->draw(*moment.scene, assets, moment.layout->mesh_count + 1);
    draw.surface_id = moment.layout->surface_count + 1;
    moment.ground = std::make_shared<const Draw>(std::move(draw));
  }
  return moment;
}

Timeline Timeline::for_many_frames() const {
  constexpr int kFewFrames = 2;
  const bool turns_all = scene.camera.target && turntable_degrees(scene, TurntableMode::object, 1) != 0;
  const bool is_cheap = frame_count(scene) <= kFewFrames || (still && !has_track_on(scene, ""));
  Timeline quick = *this;
  if (!moving && !turns_all && !is_cheap)
    quick.moving = std::make_shared<const MovingPart>(find_moving_part(scene, assets, omissions));
  return quick;
}

Timeline Timeline::over_whole_clips() const {
  if (assets.playbacks.empty()) return *this;
  Timeline whole = *this;
  whole.poses_models = false;
  whole.still = nullptr;
  if (!moves_meshes(scene)) whole.still = whole.at(0).layout;
  return whole;
}

bool moves_as_one(const Scene& scene, const SceneAssets& assets) {
  const bool is_upright = scene.camera.up.x == 0 && scene.camera.up.z == 0;
  return !meshes_change(scene, assets) || (is_upright && !animates_meshes(scene) && assets.playbacks.empty());
}

bool meshes_change(const Scene& scene, const SceneAssets& assets) {
  return moves_meshes(scene) || (frame_count(scene) > 1 && !assets.playbacks.empty());
}

}  // namespace diorama
