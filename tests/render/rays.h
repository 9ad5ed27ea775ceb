#pragma once

#include <array>
#include <glm/glm.hpp>
#include <optional>

// A ray caster in doubles that shares no code with the renderers. It says what a pixel sees.
namespace diorama::test {

using Vec2 = glm::dvec2;
using Vec3 = glm::dvec3;

constexpr Vec3 kX{1, 0, 0}, kY{0, 1, 0}, kZ{0, 0, 1}, kOrigin{0};

// The size of a test's picture, unless it chooses another of the same shape.
constexpr int kWidth = 96;
constexpr int kHeight = 64;
constexpr double kAspect = 1.5;

// Rodrigues' formula: counter-clockwise, seen from the axis' tip.
Vec3 turned(const Vec3& vector, const Vec3& axis, double degrees);

struct Ray {
  Vec3 origin;
  Vec3 direction;  // unit length
  Vec2 screen{};   // 0 to 1, from the top left
};

struct View {
  Vec3 eye, right, up, forward;
  Vec2 half_size;  // of the picture, at distance 1 unless the view is orthographic
  bool orthographic = false;

  Ray ray(const Vec2& screen) const;
  double depth(const Vec3& point) const { return glm::dot(point - eye, forward); }
  View turned_about(const Vec3& axis, double degrees) const;
};

View perspective(const Vec3& eye, const Vec3& target, double fov = 45, const Vec3& up = kY);
View orthographic(const Vec3& eye, const Vec3& target, double height);

struct Hit {
  double distance;
  Vec3 point;
  Vec3 normal;  // faces the ray's origin
  Vec2 uv{};    // on a triangle, the weights of its second and third corner
};

using MaybeHit = std::optional<Hit>;
using Triple = std::array<Vec3, 3>;

// A parallelogram: `u` and `v` reach from its centre to two of its sides.
MaybeHit hit_quad(const Ray& ray, const Vec3& center, const Vec3& u, const Vec3& v);
MaybeHit hit_triangle(const Ray& ray, const Triple& corners);
MaybeHit hit_sphere(const Ray& ray, const Vec3& center, double radius);
// `axes` reach from the centre to three of its faces.
MaybeHit hit_box(const Ray& ray, const Vec3& center, const Triple& axes = {kX, kY, kZ});
MaybeHit nearer(const MaybeHit& a, const MaybeHit& b);

// Values at a triangle's corners, at a hit on it.
Vec3 interpolate(const Triple& values, const Hit& hit);

}  // namespace diorama::test
