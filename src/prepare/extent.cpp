#include "prepare/extent.h"

#include <algorithm>

namespace diorama {

Extent::Extent(std::span<const Draw> draws) {
  for (const Draw& draw : draws) add(draw);
}

double Extent::support(const glm::dvec3& direction) const {
  const auto exact = [&](size_t index) {
    const Draw& draw = *draws_[index];
    return draw.support_bounds->support(direction * glm::dmat3(draw.transform)) +
           glm::dot(direction, glm::dvec3(draw.transform[3]));
  };
  return pruned_maximum(
      draws_.size(), [&](size_t index) { return draws_[index]->bounds.support(direction); }, exact);
}

double Extent::least_distance(const glm::dvec3& point) const {
  double least = std::numeric_limits<double>::infinity();
  for (const Draw* draw : draws_) {
    least = std::min(least, glm::distance(glm::clamp(point, draw->bounds.min, draw->bounds.max), point));
  }
  return least;
}

Bounds Extent::bounds(const glm::dmat3& axes) const {
  Bounds box;
  for (int axis = 0; axis < 3; ++axis) {
    box.min[axis] = -support(-axes[axis]);
    box.max[axis] = support(axes[axis]);
  }
  return box;
}

}  // namespace diorama
