// The ground under a scene.
#pragma once

#include "assets/scene_assets.h"
#include "frame/draw.h"

namespace diorama {

// The floor under a scene.
class GroundPlane {
 public:
  // It lies under `bounds`, and a camera up to `reach` away sees it meet the horizon. A texture
  // repeats once in the longest side of `bounds`. `as_pbr` chooses the type of the default material.
  GroundPlane(const Bounds& bounds, double reach, bool as_pbr);

  // The scene has a ground.
  Draw draw(const Scene& scene, const SceneAssets& assets, uint32_t mesh_id) const;

 private:
  PreparedMesh quad_;
  glm::dmat4 transform_;
  bool as_pbr_;
};

}  // namespace diorama
