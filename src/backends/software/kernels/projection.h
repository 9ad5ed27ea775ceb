// From the vertices of one triangle a lane to the screen. Vertices are transformed wherever they
// are needed and never stored: that is cheaper than the memory traffic of keeping them.
#pragma once

#include "backends/simd/transpose.h"
#include "backends/software/raster_pass.h"

HWY_BEFORE_NAMESPACE();
namespace diorama::software::HWY_NAMESPACE {

using namespace simd::HWY_NAMESPACE;

using ClipTriangles = std::array<Vec4, 3>;

struct ScreenPoints {
  Int x, y;
  Real z;
};

struct ScreenTriangles {
  std::array<Int, 3> x, y;
  std::array<Real, 3> z;
};

// Inclusive, in pixels.
struct PixelBoxes {
  Int left, top, right, bottom;
};

HWY_INLINE Vec4 to_clip_space(const glm::mat4& m, const Vec3& p) {
  return (Vec4(m[0]) * p.x + Vec4(m[1]) * p.y) + (Vec4(m[2]) * p.z + Vec4(m[3]));
}

// `indices` has find(elements, corner, lane), as CornerIndices does.
template <class Indices>
HWY_INLINE ClipTriangles to_clip_space(const PlacedCall& call, const Indices& indices) {
  const Vertex* vertices = call.vertices;
  ClipTriangles clip;
#pragma GCC unroll 3
  for (int corner = 0; corner < 3; ++corner) {
    const Vec4 p = gather4([&](int lane) { return indices.find(vertices, corner, lane); });
    clip[corner] = to_clip_space(call.clip_from_object, {p.x, p.y, p.z});
  }
  return clip;
}

HWY_INLINE ScreenPoints to_screen(const Vec4& clip, const glm::ivec2& size) {
  const glm::ivec2 half = size << (kSubpixelBits - 1);
  const Real inverse_w = 1.0f / clip.w;
  return {nearest_int(clip.x * inverse_w * static_cast<float>(half.x)) + half.x,
          nearest_int(clip.y * inverse_w * static_cast<float>(half.y)) + half.y, clip.z * inverse_w};
}

HWY_INLINE ScreenTriangles to_screen(const ClipTriangles& clip, const glm::ivec2& size) {
  ScreenTriangles screen;
#pragma GCC unroll 3
  for (int corner = 0; corner < 3; ++corner) {
    const ScreenPoints point = to_screen(clip[corner], size);
    screen.x[corner] = point.x;
    screen.y[corner] = point.y;
    screen.z[corner] = point.z;
  }
  return screen;
}

// a d - b c, for factors within 2^21. A float cannot tell its sign when it is small, and 32 bits
// cannot hold it when it is large, so it is worked out both ways.
struct Determinant {
  static constexpr float kLarge = (1 << 30) - (1 << 20);

  Real estimate;
  Int wrapped;  // exact unless is_large

  HWY_INLINE Determinant(Int a, Int b, Int c, Int d)
      : estimate(to_real(a) * to_real(d) - to_real(b) * to_real(c)), wrapped(a * d - b * c) {}
  HWY_INLINE Mask is_large() const { return abs(estimate) > kLarge; }
};

// Twice the area, with the exact sign: positive if the triangle is seen clockwise.
HWY_INLINE Real doubled_area(const ScreenTriangles& t) {
  const Determinant area(t.x[1] - t.x[0], t.y[1] - t.y[0], t.x[2] - t.x[0], t.y[2] - t.y[0]);
  return select(area.is_large(), area.estimate, to_real(area.wrapped));
}

// The pixels of an area of `size` that have a sample within each triangle's box.
HWY_INLINE PixelBoxes pixel_boxes(const ScreenTriangles& t, int samples, const glm::ivec2& size) {
  const int inset = samples == 1 ? 128 : 32;  // from a pixel's edge to its outermost sample
  return {max(shift_right<kSubpixelBits>(min(min(t.x[0], t.x[1]), t.x[2]) + (inset - 1)), Int(0)),
          max(shift_right<kSubpixelBits>(min(min(t.y[0], t.y[1]), t.y[2]) + (inset - 1)), Int(0)),
          min(shift_right<kSubpixelBits>(max(max(t.x[0], t.x[1]), t.x[2]) - inset), Int(size.x - 1)),
          min(shift_right<kSubpixelBits>(max(max(t.y[0], t.y[1]), t.y[2]) - inset), Int(size.y - 1))};
}

HWY_INLINE Mask is_empty(const PixelBoxes& box) { return box.left > box.right || box.top > box.bottom; }

}  // namespace diorama::software::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
