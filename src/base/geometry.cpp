#include "base/geometry.h"

#include <algorithm>

#include "base/math.h"

namespace diorama {

glm::dmat4 translation(const glm::dvec3& offset) {
  glm::dmat4 matrix(1);
  matrix[3] = glm::dvec4(offset, 1);
  return matrix;
}

glm::dmat4 scaling(const glm::dvec3& factors) {
  glm::dmat4 matrix(1);
  for (int axis = 0; axis < 3; ++axis) matrix[axis][axis] = factors[axis];
  return matrix;
}

// Rodrigues' formula.
glm::dmat4 rotation(const glm::dvec3& axis, double degrees) {
  const glm::dvec3 k = axis / glm::length(axis);
  const double sine = math::sin_degrees(degrees);
  const double cosine = math::cos_degrees(degrees);
  const glm::dmat3 cross_with_k(0, k.z, -k.y, -k.z, 0, k.x, k.y, -k.x, 0);
  return {glm::dmat3(cosine) + cross_with_k * sine + glm::outerProduct(k, k) * (1 - cosine)};
}

Bounds transform_bounds(const glm::dmat4& matrix, const Bounds& bounds) {
  if (bounds.empty()) return bounds;
  const glm::dvec3 center = transform_point(matrix, bounds.center());
  const glm::dvec3 half = bounds.size() * 0.5;
  glm::dvec3 reach(0);
  for (int axis = 0; axis < 3; ++axis) reach += glm::abs(glm::dvec3(matrix[axis])) * half[axis];
  return {center - reach, center + reach};
}

// The cofactor matrix is the inverse transpose times the determinant, and exists when that is 0.
glm::dmat3 normal_matrix(const glm::dmat4& matrix) {
  const glm::dmat3 m(matrix);
  const glm::dmat3 cofactors(glm::cross(m[1], m[2]), glm::cross(m[2], m[0]), glm::cross(m[0], m[1]));
  const double largest =
      std::max({glm::length(cofactors[0]), glm::length(cofactors[1]), glm::length(cofactors[2])});
  if (!(largest > 0)) return glm::dmat3(1);
  return cofactors / (glm::dot(m[0], cofactors[0]) < 0 ? -largest : largest);
}

}  // namespace diorama
