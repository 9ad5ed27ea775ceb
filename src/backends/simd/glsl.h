// The types and built-in functions of GLSL that shaders/common uses, over lanes.
#pragma once

#include <glm/glm.hpp>

#include "backends/simd/lanes.h"

HWY_BEFORE_NAMESPACE();
namespace diorama::simd::HWY_NAMESPACE {

struct Vec2 {
  Real x, y;

  Vec2() = default;
  HWY_INLINE Vec2(Real first, Real second) : x(first), y(second) {}
  HWY_INLINE explicit Vec2(const glm::vec2& v) : x(v.x), y(v.y) {}
};

struct Vec3 {
  Real x, y, z;

  Vec3() = default;
  HWY_INLINE Vec3(Real first, Real second, Real third) : x(first), y(second), z(third) {}
  HWY_INLINE explicit Vec3(Real all) : x(all), y(all), z(all) {}
  HWY_INLINE Vec3(const glm::vec3& v) : x(v.x), y(v.y), z(v.z) {}
};

struct Vec4 {
  Real x, y, z, w;

  Vec4() = default;
  HWY_INLINE Vec4(Real first, Real second, Real third, Real fourth)
      : x(first), y(second), z(third), w(fourth) {}
  HWY_INLINE Vec4(const Vec3& v, Real fourth) : x(v.x), y(v.y), z(v.z), w(fourth) {}
  HWY_INLINE explicit Vec4(const glm::vec4& v) : x(v.x), y(v.y), z(v.z), w(v.w) {}
};

HWY_INLINE Vec2 operator+(const Vec2& a, const Vec2& b) { return {a.x + b.x, a.y + b.y}; }
HWY_INLINE Vec2 operator-(const Vec2& a, const Vec2& b) { return {a.x - b.x, a.y - b.y}; }
HWY_INLINE Vec2 operator*(const Vec2& a, Real b) { return {a.x * b, a.y * b}; }

HWY_INLINE Vec3 operator+(const Vec3& a, const Vec3& b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
HWY_INLINE Vec3 operator-(const Vec3& a, const Vec3& b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
HWY_INLINE Vec3 operator*(const Vec3& a, const Vec3& b) { return {a.x * b.x, a.y * b.y, a.z * b.z}; }
HWY_INLINE Vec3 operator*(const Vec3& a, Real b) { return {a.x * b, a.y * b, a.z * b}; }
HWY_INLINE Vec3 operator-(const Vec3& a) { return {-a.x, -a.y, -a.z}; }

HWY_INLINE Vec4 operator+(const Vec4& a, const Vec4& b) {
  return {a.x + b.x, a.y + b.y, a.z + b.z, a.w + b.w};
}
HWY_INLINE Vec4 operator-(const Vec4& a, const Vec4& b) {
  return {a.x - b.x, a.y - b.y, a.z - b.z, a.w - b.w};
}
HWY_INLINE Vec4 operator*(const Vec4& a, Real b) { return {a.x * b, a.y * b, a.z * b, a.w * b}; }

HWY_INLINE Real dot(const Vec3& a, const Vec3& b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
HWY_INLINE Vec3 cross(const Vec3& a, const Vec3& b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}
HWY_INLINE Vec3 min(const Vec3& a, const Vec3& b) { return {min(a.x, b.x), min(a.y, b.y), min(a.z, b.z)}; }
HWY_INLINE Vec3 max(const Vec3& a, const Vec3& b) { return {max(a.x, b.x), max(a.y, b.y), max(a.z, b.z)}; }
HWY_INLINE Vec3 select(Mask mask, const Vec3& yes, const Vec3& no) {
  return {select(mask, yes.x, no.x), select(mask, yes.y, no.y), select(mask, yes.z, no.z)};
}

// Exactly `a` where `share` is 0, so a blend that no lane needs can be skipped.
template <class Value>
HWY_INLINE Value mix(const Value& a, const Value& b, Real share) {
  return a + (b - a) * share;
}

HWY_INLINE Real inversesqrt(Real a) { return 1.0f / sqrt(a); }

// The product with a matrix's first three columns.
template <class Matrix>
HWY_INLINE Vec3 transform(const Matrix& m, const Vec3& v) {
  return glm::vec3(m[0]) * v.x + glm::vec3(m[1]) * v.y + glm::vec3(m[2]) * v.z;
}

// The polynomials below are minimax fits.

// 2 to a whole power from -126 to 127.
HWY_INLINE Real power_of_two(Real exponent) { return from_bits(shift_left<23>(nearest_int(exponent) + 127)); }

// For a positive, normal number. Exact at powers of two, and within 1e-5 of its value near 1.
HWY_INLINE Real log2(Real a) {
  const Int exponent = shift_right<23>(bits_of(a) - std::bit_cast<int32_t>(0.70710678f));
  const Real m = from_bits(bits_of(a) - shift_left<23>(exponent)) - 1.0f;
  const Real m2 = m * m;
  const Real fit = (1.44270303f - 0.7212235f * m) +
                   m2 * ((0.479670866f - 0.365855514f * m) + m2 * (0.319831302f - 0.211537484f * m));
  return to_real(exponent) + m * fit;
}

// Within 3e-6 of its value. Powers below -60 count as -60, which keeps products clear of denormals.
HWY_INLINE Real exp2(Real a) {
  const Real power = min(max(a, -60.0f), 60.0f);
  const Real whole = floor(power);
  const Real f = power - whole;
  const Real fit =
      (1.0f + 0.693044829f * f) + f * f * (0.241280328f + f * (0.052242212f + 0.0134268475f * f));
  return fit * power_of_two(whole);
}

HWY_INLINE Real pow(Real base, Real exponent) { return exp2(log2(base) * exponent); }

// Within 2e-6 radians; 0 at the origin.
HWY_INLINE Real atan(Real y, Real x) {
  constexpr float kHalfTurn = 3.14159265f;
  const Real t = min(abs(x), abs(y)) / max(max(abs(x), abs(y)), 1e-30f);
  const Real t2 = t * t;
  const Real t4 = t2 * t2;
  Real angle = t * ((0.999977217f - 0.332622781f * t2) +
                    t4 * ((0.193540065f - 0.11642566f * t2) + t4 * (0.052646419f - 0.0117187563f * t2)));
  angle = select(abs(y) > abs(x), kHalfTurn / 2 - angle, angle);
  angle = select(x < 0.0f, kHalfTurn - angle, angle);
  return select(y < 0.0f, -angle, angle);
}

}  // namespace diorama::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
