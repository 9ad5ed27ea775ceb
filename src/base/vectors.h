// Small functions of one vector that GLM lacks.
#pragma once

#include <algorithm>
#include <cmath>
#include <glm/glm.hpp>

namespace diorama {

template <int N, class T>
T largest_component(const glm::vec<N, T>& vector) {
  T largest = vector[0];
  for (int i = 1; i < N; ++i) largest = std::max(largest, vector[i]);
  return largest;
}

template <int N, class T>
bool is_finite(const glm::vec<N, T>& value) {
  bool finite = true;
  for (int i = 0; i < N; ++i) finite &= std::isfinite(value[i]);
  return finite;
}

// Unit length, or zero for a vector that is zero or not finite.
template <class T>
glm::vec3 unit_or_zero(const glm::vec<3, T>& vector) {
  const glm::dvec3 wide(vector);
  const double length = std::sqrt(glm::dot(wide, wide));
  return length > 0 && std::isfinite(length) ? glm::vec3(wide / length) : glm::vec3(0);
}

// Some unit vector at right angles to a unit `normal`.
inline glm::vec3 any_across(const glm::vec3& normal) {
  const glm::vec3 axis = std::abs(normal.x) < 0.9F ? glm::vec3(1, 0, 0) : glm::vec3(0, 1, 0);
  return unit_or_zero(axis - normal * glm::dot(normal, axis));
}

}  // namespace diorama
