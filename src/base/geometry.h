// Boxes and affine transforms, in doubles.
#pragma once

#include <glm/glm.hpp>
#include <limits>

#include "base/vectors.h"

namespace diorama {

// An axis-aligned box, empty until a point is added.
struct Bounds {
  glm::dvec3 min{std::numeric_limits<double>::infinity()};
  glm::dvec3 max{-std::numeric_limits<double>::infinity()};

  bool empty() const { return min.x > max.x; }
  glm::dvec3 center() const { return (min + max) * 0.5; }
  glm::dvec3 size() const { return max - min; }
  glm::dvec3 corner(int index) const {
    return {index & 1 ? max.x : min.x, index & 2 ? max.y : min.y, index & 4 ? max.z : min.z};
  }
  // The largest dot(direction, point) in the box.
  double support(const glm::dvec3& direction) const {
    const glm::dvec3 reaches = glm::max(direction * min, direction * max);
    return reaches.x + reaches.y + reaches.z;
  }
  void add(const glm::dvec3& point) {
    min = glm::min(min, point);
    max = glm::max(max, point);
  }
  void add(const Bounds& other) {
    min = glm::min(min, other.min);
    max = glm::max(max, other.max);
  }
};

// GLM's rotate calls libm, so transforms are made here.
glm::dmat4 translation(const glm::dvec3& offset);
glm::dmat4 scaling(const glm::dvec3& factors);
glm::dmat4 rotation(const glm::dvec3& axis, double degrees);  // right-handed; any non-zero axis

inline glm::dvec3 transform_point(const glm::dmat4& matrix, const glm::dvec3& point) {
  return matrix * glm::dvec4(point, 1);
}

// The box around an affinely transformed box.
Bounds transform_bounds(const glm::dmat4& matrix, const Bounds& bounds);

// Carries normals through `matrix`, mirroring or flattening ones too. Results need normalising.
glm::dmat3 normal_matrix(const glm::dmat4& matrix);

}  // namespace diorama
