// The ground under a scene.
#pragma once

#include "assets/scene_assets.h"
#include "frame/frame.h"

namespace diorama {

// The floor under a scene.
class GroundPlane {
 public:
  // It lies under `bounds`, and a camera up to `reach` away sees it meet the horizon. A texture
  // repeats once in the longest side of `bounds`. `as_pbr` chooses the type of the default material.
  // That of a contact shadow ends where the shadow does.
  GroundPlane(const Bounds& bounds, double reach, bool as_pbr, bool is_contact_shadow);

  // The scene has a ground.
  Draw draw(const Scene& scene, const SceneAssets& assets, uint32_t mesh_id) const;

  // The constants of contact_fade in shaders/common/screen.glsl. The frame's view is set.
  void add_contact_area(Frame& frame) const;

 private:
  PreparedMesh quad_;
  glm::dmat4 transform_;
  bool as_pbr_;
  Bounds above_;
  double contact_reach_;
};

}  // namespace diorama
