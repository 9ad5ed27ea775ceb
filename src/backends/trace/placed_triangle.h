// One triangle of a draw, in render space.
#pragma once

#include <array>

#include "frame/draw.h"

namespace diorama::trace {

struct PlacedTriangle {
  std::array<glm::dvec3, 3> corners;

  PlacedTriangle(const Draw& draw, const glm::dmat4& render_from_object, size_t triangle) {
    const uint32_t* indices = &draw.indices()[3 * triangle];
    for (size_t corner = 0; corner < 3; ++corner)
      corners[corner] = transform_point(render_from_object, draw.mesh->vertices[indices[corner]].position);
  }

  glm::dvec3 area() const { return glm::cross(corners[1] - corners[0], corners[2] - corners[0]) * 0.5; }
  glm::dvec3 at(const glm::dvec2& weights) const {
    return corners[0] + (corners[1] - corners[0]) * weights.x + (corners[2] - corners[0]) * weights.y;
  }
};

}  // namespace diorama::trace
