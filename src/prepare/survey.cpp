#include "prepare/survey.h"

#include <algorithm>
#include <cmath>
#include <random>
#include <set>

#include "scene/hierarchy.h"

namespace diorama {
namespace {

constexpr int64_t kEvenSteps = 720;
constexpr int64_t kMostScattered = 2880;  // at random angles, they leave gaps of about a degree
constexpr double kWidestGap = 5;          // degrees; a circle sampled so finely is within 0.1% of its radius

// How many turns each spin, orbit and turntable makes.
std::vector<double> turn_counts(const Scene& scene, const Animation& animation) {
  std::vector<double> counts;
  if (animation.turntable) counts.push_back(std::abs(animation.turntable->turns));
  for (const MeshNode& node : flatten_meshes(scene)) {
    for (const std::optional<Turning>& turning : {node.mesh->spin, node.mesh->orbit}) {
      if (turning) counts.push_back(std::abs(turning->turns));
    }
  }
  return counts;
}

// The widest angle that lies between the directions which `turns` has at the surveyed frames.
double widest_gap(double turns, const std::set<int>& surveyed, int frames) {
  std::vector<double> phases;
  phases.reserve(surveyed.size() + 1);
  for (const int frame : surveyed) phases.push_back(std::fmod(turns * frame / frames, 1.0));
  phases.push_back(1);
  std::ranges::sort(phases);
  double widest = 0;
  for (size_t i = 1; i < phases.size(); ++i) widest = std::max(widest, phases[i] - phases[i - 1]);
  return 360 * widest;
}

// Turnings may carry each other, so with several it is the sum of their speeds that counts.
bool turns_too_fast(const Scene& scene, const Animation& animation, const std::set<int>& surveyed) {
  const auto sets_turns = [](const Track& track) { return track.path.ends_with(".turns"); };
  if (std::ranges::any_of(animation.tracks, sets_turns)) return true;
  std::vector<double> counts = turn_counts(scene, animation);
  std::ranges::sort(counts, std::greater());
  const double fastest = counts.empty() ? 0 : counts[0] + (counts.size() > 1 ? counts[1] : 0);
  if (360 * fastest / kEvenSteps <= kWidestGap) return false;
  return counts.size() > 1 || widest_gap(counts[0], surveyed, animation.frames) > kWidestGap;
}

bool sets_angle(const Track& track) {
  return track.path.starts_with("camera.azimuth") || track.path.starts_with("camera.elevation") ||
         (track.path.starts_with("meshes") && track.path.find(".rotation") != std::string::npos &&
          track.path.find("material") == std::string::npos && track.path.find(".edit.") == std::string::npos);
}

// Jittered sampling: one frame from each of `count` equal spans of [first, end). Mersenne Twister's numbers
// are the same everywhere.
void scatter(int64_t first, int64_t end, int64_t count, std::set<int>& surveyed) {
  std::mt19937 random(static_cast<uint32_t>(first));
  count = std::min(count, end - first);
  for (int64_t span = 0; span < count; ++span) {
    const int64_t from = (end - first) * span / count;
    const int64_t length = (end - first) * (span + 1) / count - from;
    surveyed.insert(static_cast<int>(first + from + static_cast<int64_t>(random() % length)));
  }
}

// The frames on both sides of each key, and more where an angle runs ahead of the even steps.
void add_track(const Track& track, int frames, std::set<int>& surveyed) {
  const auto within = [&](double frame) { return static_cast<int>(std::clamp(frame, 0.0, frames - 1.0)); };
  const std::vector<Keyframe>& keys = *track.keys;
  for (size_t key = 0; key < keys.size(); ++key) {
    surveyed.insert({within(keys[key].frame), within(std::ceil(keys[key].frame))});
    if (key == 0 || track.ease == Ease::step || !sets_angle(track)) continue;
    const Keyframe& before = keys[key - 1];
    double degrees = 0;
    for (size_t i = 0; i < before.value.size(); ++i)
      degrees += std::abs(keys[key].value[i] - before.value[i]);
    const double even_steps = (keys[key].frame - before.frame) / frames * kEvenSteps;
    if (degrees <= kWidestGap * std::max(even_steps, 1.0)) continue;
    scatter(within(before.frame), within(keys[key].frame),
            static_cast<int64_t>(std::min<double>(2 * degrees / kWidestGap, kMostScattered)), surveyed);
  }
}

}  // namespace

std::vector<int> surveyed_frames(const Scene& scene) {
  if (!scene.animation) return {0};
  const Animation& animation = *scene.animation;
  const int64_t steps = std::min<int64_t>(animation.frames, kEvenSteps);
  std::set<int> surveyed{animation.frames - 1};
  for (int64_t step = 0; step < steps; ++step)
    surveyed.insert(static_cast<int>(step * animation.frames / steps));
  if (steps < animation.frames) {
    if (turns_too_fast(scene, animation, surveyed)) scatter(0, animation.frames, kMostScattered, surveyed);
    for (const Track& track : animation.tracks) add_track(track, animation.frames, surveyed);
  }
  return {surveyed.begin(), surveyed.end()};
}

}  // namespace diorama
