#include "model/rig.h"

#include "base/geometry.h"

namespace diorama {

glm::dmat4 NodeTransform::matrix() const {
  const glm::dquat unit = glm::normalize(glm::dquat(rotation.w, rotation.x, rotation.y, rotation.z));
  return diorama::translation(translation) * glm::mat4_cast(unit) * scaling(scale);
}

NodeTransform decompose(const glm::dmat4& matrix) {
  NodeTransform parts{.translation = matrix[3]};
  glm::dmat3 axes(matrix);
  const double sign = glm::determinant(axes) < 0 ? -1 : 1;
  for (int axis = 0; axis < 3; ++axis) {
    parts.scale[axis] = glm::length(axes[axis]) * (axis == 0 ? sign : 1);
    axes[axis] = parts.scale[axis] != 0 ? axes[axis] / parts.scale[axis] : glm::dmat3(1)[axis];
  }
  const glm::dquat turn = glm::quat_cast(axes);
  parts.rotation = {turn.x, turn.y, turn.z, turn.w};
  return parts;
}

bool is_drawable(const glm::dmat4& matrix) {
  constexpr double kLargest = 1e30;
  bool all = true;
  for (int i = 0; i < 16; ++i) all &= std::abs(matrix[i / 4][i % 4]) <= kLargest;
  return all;
}

void place(Light& light, const glm::dmat4& world) {
  const glm::dvec3 forward = -world[2];
  light.position = world[3];
  light.direction = glm::length(forward) > 0 ? glm::normalize(forward) : glm::dvec3(0, 0, -1);
}

void place(ModelCamera& camera, const glm::dmat4& world) {
  camera.transform = translation(world[3]);
  for (int axis = 0; axis < 3; ++axis) {
    if (glm::length(world[axis]) > 0) camera.transform[axis] = glm::normalize(world[axis]);
  }
}

}  // namespace diorama
