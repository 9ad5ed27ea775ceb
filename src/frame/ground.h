#pragma once

#include "frame/draw.h"
#include "frame/props.h"

namespace diorama {

// The floor under a scene.
class Floor {
 public:
  // It lies under `bounds`, and a camera up to `reach` away sees it meet the horizon. A texture
  // repeats once in the longest side of `bounds`. `as_pbr` chooses the type of the default material.
  Floor(const Bounds& bounds, double reach, bool as_pbr);

  Draw draw(const Ground& ground, const Scene& scene, const Props& props, uint32_t mesh_id) const;

 private:
  PreparedMesh quad_;
  glm::dmat4 transform_;
  bool as_pbr_;
};

}  // namespace diorama
