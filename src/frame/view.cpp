#include "frame/view.h"

#include <algorithm>
#include <cmath>

namespace diorama {

glm::dmat4 View::render_from(const glm::dmat4& world_from_object) const {
  glm::dmat4 matrix = world_from_object * scale;
  matrix[3] = glm::dvec4(to_render(world_from_object[3]), 1);
  return matrix;
}

glm::dmat4 View::clip_from_render() const {
  const glm::dvec4 depth(axes[2], 0);
  const glm::dvec4 one(0, 0, 0, 1);
  const glm::dvec4 w = perspective ? depth : one;
  const double unit = window_scale();
  const auto across = [&](int axis) {
    return (glm::dvec4(axes[axis], 0) * (2 / unit) - w * (low[axis] + high[axis])) / (high[axis] - low[axis]);
  };
  glm::dvec4 z = std::isinf(far) ? one : (one * far - depth / scale) / (far - near);
  if (perspective) z *= near * scale;
  return glm::transpose(glm::dmat4(across(0), across(1), z, w));
}

std::array<glm::dvec4, 6> View::planes() const {
  const auto plane = [&](const glm::dvec3& normal, double offset) {
    return glm::dvec4(normal, offset - glm::dot(normal, eye));
  };
  const auto side = [&](int axis, double edge, double sign) {
    return sign * (perspective ? plane(axes[axis] - axes[2] * edge, 0) : plane(axes[axis], -edge));
  };
  return {side(0, low.x, 1),     side(0, high.x, -1),
          side(1, low.y, 1),     side(1, high.y, -1),
          plane(axes[2], -near), std::isinf(far) ? glm::dvec4(0, 0, 0, 1) : plane(-axes[2], far)};
}

View View::crop(const glm::ivec2& corner, const glm::ivec2& pixels) const {
  if (pixels == size) return *this;
  View part = *this;
  part.low = low + pixel_size() * glm::dvec2(corner);
  part.high = low + pixel_size() * glm::dvec2(corner + pixels);
  part.size = pixels;
  return part;
}

shader::RayBlock View::rays() const {
  const glm::dvec3 corner = axes[0] * low.x + axes[1] * low.y;
  const glm::dvec3 across = axes[0] * pixel_size().x;
  const glm::dvec3 down = axes[1] * pixel_size().y;
  const double moves = perspective ? 0 : scale;
  const double turns = perspective ? 1 : 0;
  shader::RayBlock block{};
  block.origin = corner * moves;
  block.origin_dx = across * moves;
  block.origin_dy = down * moves;
  block.direction = axes[2] + corner * turns;
  block.direction_dx = across * turns;
  block.direction_dy = down * turns;
  block.screen_dx = 1.0f / size.x;
  block.screen_dy = 1.0f / size.y;
  return block;
}

double scale_for(double reach) {
  int exponent = 0;
  std::frexp(reach, &exponent);
  return std::ldexp(1.0, -exponent);
}

glm::dmat3 look_along(const glm::dvec3& forward, const glm::dvec3& up, const glm::dvec3& spare_up) {
  const glm::dvec3 ahead = glm::normalize(forward);
  glm::dvec3 right(0);
  for (const glm::dvec3& candidate : {up, spare_up, glm::dvec3(0, 1, 0), glm::dvec3(1, 0, 0)}) {
    right = glm::cross(ahead, glm::normalize(candidate));
    if (glm::length(right) > 1e-9) break;
  }
  right = glm::normalize(right);
  return {right, glm::cross(ahead, right), ahead};
}

glm::dmat3 cube_face_axes(int face) {
  const double side = face % 2 == 0 ? 1 : -1;
  if (face < 2) return {{0, 0, -side}, {0, -1, 0}, {side, 0, 0}};
  if (face < 4) return {{1, 0, 0}, {0, 0, side}, {0, side, 0}};
  return {{side, 0, 0}, {0, -1, 0}, {0, 0, side}};
}

bool may_be_inside(const std::array<glm::dvec4, 6>& planes, const Bounds& box) {
  return std::ranges::none_of(planes,
                              [&](const glm::dvec4& plane) { return box.support(plane) + plane.w < 0; });
}

}  // namespace diorama
