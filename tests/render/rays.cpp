#include "render/rays.h"

#include <cmath>

namespace diorama::test {
namespace {

// `uv` is the point's place in the plane, in steps of `u` and `v` from `corner`.
MaybeHit hit_plane(const Ray& ray, const Vec3& corner, const Vec3& u, const Vec3& v) {
  const Vec3 across = glm::cross(u, v);
  const double approach = glm::dot(across, ray.direction);
  if (approach == 0) return {};
  const double distance = glm::dot(across, corner - ray.origin) / approach;
  if (distance <= 0) return {};
  const Vec3 point = ray.origin + ray.direction * distance;
  const Vec2 uv(glm::dot(glm::cross(point - corner, v), across),
                glm::dot(glm::cross(u, point - corner), across));
  return Hit{distance, point, glm::normalize(across * -approach), uv / glm::dot(across, across)};
}

}  // namespace

Vec3 turned(const Vec3& vector, const Vec3& axis, double degrees) {
  const Vec3 unit = glm::normalize(axis);
  const Vec3 along = unit * glm::dot(unit, vector);
  const double angle = glm::radians(degrees);
  return along + (vector - along) * std::cos(angle) + glm::cross(unit, vector) * std::sin(angle);
}

Ray View::ray(const Vec2& screen) const {
  const Vec3 offset = right * ((2 * screen.x - 1) * half_size.x) + up * ((1 - 2 * screen.y) * half_size.y);
  if (orthographic) return {eye + offset, forward, screen};
  return {eye, glm::normalize(forward + offset), screen};
}

View View::turned_about(const Vec3& axis, double degrees) const {
  return {eye,
          turned(right, axis, degrees),
          turned(up, axis, degrees),
          turned(forward, axis, degrees),
          half_size,
          orthographic};
}

View perspective(const Vec3& eye, const Vec3& target, double fov, const Vec3& up) {
  const Vec3 forward = glm::normalize(target - eye);
  const Vec3 right = glm::normalize(glm::cross(forward, up));
  return {eye, right, glm::cross(right, forward), forward,
          Vec2(kAspect, 1) * std::tan(glm::radians(fov / 2))};
}

View orthographic(const Vec3& eye, const Vec3& target, double height) {
  View view = perspective(eye, target);
  view.half_size = Vec2(kAspect, 1) * (height / 2);
  view.orthographic = true;
  return view;
}

MaybeHit hit_quad(const Ray& ray, const Vec3& center, const Vec3& u, const Vec3& v) {
  const MaybeHit hit = hit_plane(ray, center - u - v, 2.0 * u, 2.0 * v);
  if (!hit || hit->uv.x < 0 || hit->uv.x > 1 || hit->uv.y < 0 || hit->uv.y > 1) return {};
  return hit;
}

MaybeHit hit_triangle(const Ray& ray, const Triple& corners) {
  const MaybeHit hit = hit_plane(ray, corners[0], corners[1] - corners[0], corners[2] - corners[0]);
  if (!hit || hit->uv.x < 0 || hit->uv.y < 0 || hit->uv.x + hit->uv.y > 1) return {};
  return hit;
}

MaybeHit hit_sphere(const Ray& ray, const Vec3& center, double radius) {
  const double closest = glm::dot(center - ray.origin, ray.direction);
  const double miss = glm::distance(ray.origin + ray.direction * closest, center);
  if (miss > radius || closest < 0) return {};
  const double distance = closest - std::sqrt(radius * radius - miss * miss);
  const Vec3 point = ray.origin + ray.direction * distance;
  return Hit{distance, point, (point - center) / radius};
}

MaybeHit hit_box(const Ray& ray, const Vec3& center, const Triple& axes) {
  const double reach = glm::length(axes[0]) + glm::length(axes[1]) + glm::length(axes[2]);
  if (glm::length(glm::cross(center - ray.origin, ray.direction)) > reach) return {};
  MaybeHit nearest;
  for (size_t axis = 0; axis < 3; ++axis) {
    for (const double side : {-1, 1}) {
      nearest = nearer(nearest,
                       hit_quad(ray, center + axes[axis] * side, axes[(axis + 1) % 3], axes[(axis + 2) % 3]));
    }
  }
  return nearest;
}

MaybeHit nearer(const MaybeHit& a, const MaybeHit& b) {
  return !a || (b && b->distance < a->distance) ? b : a;
}

Vec3 interpolate(const Triple& values, const Hit& hit) {
  return values[0] * (1 - hit.uv.x - hit.uv.y) + values[1] * hit.uv.x + values[2] * hit.uv.y;
}

}  // namespace diorama::test
