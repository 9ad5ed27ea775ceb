// A scene at any of its frames, before a camera looks at it.
#pragma once

#include <tbb/parallel_for.h>
#include <memory>
#include <vector>

#include "prepare/ground.h"
#include "prepare/layout.h"

namespace diorama {

class Omissions;
struct MovingPart;

struct Moment {
  std::shared_ptr<const Scene> scene{};  // with its tracks applied; it may lack meshes that stand still
  std::shared_ptr<const Layout> layout{};
  std::shared_ptr<const Draw> ground{};  // null if there is none
  double progress = 0;                   // see scene/animation.h
  double camera_turn = 0;                // how far a turntable has carried the camera, in degrees
  glm::dmat4 object_turn{1};             // how one has moved the meshes
};

// It and its moments must not outlive what it refers to. Thread-safe.
struct Timeline {
  const Scene& scene;
  const SceneAssets& assets;
  const Omissions* omissions = nullptr;
  std::shared_ptr<const Layout> still{};  // serves every frame, if the meshes never change
  const GroundPlane* ground = nullptr;
  bool poses_models = true;
  std::shared_ptr<const MovingPart> moving{};  // of this very scene, or null

  // Until the camera has a target, an object turntable has no axis and stands still.
  Moment at(int frame) const;

  // The same for framing, where a model that plays a clip is not posed: the subject has its envelope.
  Timeline over_whole_clips() const;

  // The same moments, where each costs little more than what moves in it.
  Timeline for_many_frames() const;

  // measure(moment) at each of the frames, in parallel.
  template <class Measure>
  auto survey(const std::vector<int>& frames, const Measure& measure) const {
    std::vector<decltype(measure(Moment()))> results(frames.size());
    const Timeline quick = for_many_frames();
    tbb::parallel_for(size_t{0}, frames.size(),
                      [&](size_t index) { results[index] = measure(quick.at(frames[index])); });
    return results;
  }
};

// Whether the meshes stand still, but for an object turntable about a vertical axis.
bool moves_as_one(const Scene& scene, const SceneAssets& assets);

// Whether the layout differs from frame to frame.
bool meshes_change(const Scene& scene, const SceneAssets& assets);

}  // namespace diorama
