// Frames of reference, and warps from the unit square.
#pragma once

#include "backends/simd/shader.h"

HWY_BEFORE_NAMESPACE();
namespace diorama::trace::HWY_NAMESPACE {

using namespace simd::HWY_NAMESPACE;

constexpr float kInversePi = 1 / Shader::kPi;

struct Basis {
  Vec3 tangent, bitangent, normal;

  HWY_INLINE Vec3 to_local(const Vec3& v) const {
    return {dot(v, tangent), dot(v, bitangent), dot(v, normal)};
  }
  HWY_INLINE Vec3 to_world(const Vec3& v) const { return tangent * v.x + bitangent * v.y + normal * v.z; }
};

// Duff et al. (2017), about Y. Its seam lies well below the horizon, where little is seen.
HWY_INLINE Basis basis_around(const Vec3& n) {
  const Real sign = select(n.y < -0.5f, -1.0f, 1.0f);
  const Real a = -1.0f / (sign + n.y);
  const Real b = n.z * n.x * a;
  return {{sign * b, -sign * n.z, 1.0f + sign * n.z * n.z * a}, {sign + n.x * n.x * a, -n.x, b}, n};
}

HWY_INLINE Vec2 on_circle(Shader& shader, Real turns, Real radius) {
  return {shader.cos_turns(turns) * radius, shader.cos_turns(turns - 0.25f) * radius};
}

HWY_INLINE Vec2 in_disc(Shader& shader, const Vec2& u) { return on_circle(shader, u.x, sqrt(u.y)); }

HWY_INLINE Vec3 on_sphere(Shader& shader, Real turns, Real height) {
  const Vec2 across = on_circle(shader, turns, sqrt(max(1.0f - height * height, 0.0f)));
  return {across.x, across.y, height};
}

// Veach's power heuristic: the weight of a sample whose density is `own`, which is above 0.
HWY_INLINE Real mis_weight(Real own, Real other) {
  const Real ratio = min(other / own, 1e15f);
  return 1.0f / (1.0f + ratio * ratio);
}

}  // namespace diorama::trace::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
