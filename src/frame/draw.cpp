#include "frame/draw.h"

#include <algorithm>
#include <bit>

namespace diorama {

bool Paint::operator==(const Paint& other) const {
  using Words = std::array<uint32_t, sizeof(block) / sizeof(uint32_t)>;
  return features == other.features && coverage == other.coverage && cutoff == other.cutoff &&
         maps == other.maps && std::bit_cast<Words>(block) == std::bit_cast<Words>(other.block);
}

Placement place(const Draw& draw, const View& view) {
  const glm::dmat3 normal = normal_matrix(draw.transform);
  const double longest = std::max({glm::length(normal[0]), glm::length(normal[1]), glm::length(normal[2])});
  glm::dvec4 ramp = draw.ramp_plane;
  if ((draw.paint->features & shader::kWorldRamp) != 0) {
    ramp = {glm::dvec3(ramp) / view.scale, glm::dot(ramp, glm::dvec4(view.eye, 1))};
  }
  return {.position = glm::dmat4x3(view.render_from(draw.transform)),
          .normal = longest > 0 ? normal / longest : normal,
          .handedness = glm::determinant(glm::dmat3(draw.transform)) < 0 ? -1.0f : 1.0f,
          .ramp_plane = ramp};
}

Extent::Extent(std::span<const Draw> draws) {
  for (const Draw& draw : draws) add(draw);
}

void Extent::add(const Draw& draw) {
  if (draw.hull) draws_.push_back(&draw);
}

double Extent::support(const glm::dvec3& direction) const {
  const auto exact = [&](size_t index) {
    const Draw& draw = *draws_[index];
    return draw.hull->support(direction * glm::dmat3(draw.transform)) +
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
