// Stage 2: finds the samples of one tile that triangles cover, by the top-left rule.
//
// Samples lie on a grid of eighths of a pixel, so a tile is 256 steps wide. On that grid an edge
// function is exact in 32 bits, and set-up runs on all lanes at once.
#pragma once

#include "backends/software/kernels/projection.h"

HWY_BEFORE_NAMESPACE();
namespace diorama::software::HWY_NAMESPACE {

constexpr int kStepBits = kSubpixelBits - 3;
constexpr int kStepsInPixel = 8;

// A tile's samples go row by row, and within a row pixel by pixel.
template <int Samples>
struct SampleGrid {
  static constexpr int kInRow = kTileSide * Samples;

  Aligned<int32_t, kInRow> x{};  // in steps, for the top row
  Aligned<int32_t, kInRow> y{};

  constexpr SampleGrid() {
    for (int index = 0; index < kInRow; ++index) {
      x[index] = index / Samples * kStepsInPixel + (Samples == 1 ? kStepsInPixel / 2 : kSampleX[index % 4]);
      y[index] = Samples == 1 ? kStepsInPixel / 2 : kSampleY[index % 4];
    }
  }
};

template <int Samples>
constexpr SampleGrid<Samples> kSampleGrid;

// A value over the tile: at_origin + per_x x + per_y y, in steps.
template <class Number>
struct Planes {
  Aligned<Number> at_origin, per_x, per_y;
};

// What the inner loop needs of each lane's triangle.
struct Setup {
  std::array<Planes<int32_t>, 3> edges;  // not negative inside
  Planes<float> depth;
  Aligned<int32_t> left, top, right, bottom;
};

// One edge of each lane's triangle, through (x, y) along (dx, dy), in 256ths of a pixel. It runs clockwise.
struct Edge {
  Int x, y, dx, dy;

  HWY_INLINE Edge(const ScreenTriangles& t, int from, Mask is_clockwise) : x(t.x[from]), y(t.y[from]) {
    const int to = (from + 1) % 3;
    dx = pick(is_clockwise, t.x[to] - x, x - t.x[to]);
    dy = pick(is_clockwise, t.y[to] - y, y - t.y[to]);
  }

  // The top-left rule: any other edge's function loses 1, which makes its test strict.
  HWY_INLINE Int bias() const { return pick(dy < 0 || (equal(dy, 0) && dx > 0), 0, 1); }
};

// The edge function (Pineda 1988) is
// E(p) = dx (p.y - y) - dy (p.x - x). A sample is at p = 32 s for whole steps s, so
//
//   E = 32 (dx s.y - dy s.x) + E(0),   and E >= 0 exactly when dx s.y - dy s.x + floor(E(0) / 32) >= 0.
//
// E(0) = dy x - dx y can pass 32 bits, so x and y are split into whole steps and a rest.
HWY_INLINE void set_up_edge(const Edge& from, Planes<int32_t>& edge) {
  constexpr int32_t kBeyondTile = 1 << 30;  // more than the function changes across a tile
  const auto& [x, y, dx, dy] = from;
  const Determinant whole_steps(dy, dx, shift_right<kStepBits>(y), shift_right<kStepBits>(x));
  const Int rest = dy * bit_field<0, kStepBits>(x) - dx * bit_field<0, kStepBits>(y) - from.bias();
  const Int saturated = pick(whole_steps.estimate > 0.0f, kBeyondTile, -kBeyondTile);
  store(pick(whole_steps.is_large(), saturated, whole_steps.wrapped + shift_right<kStepBits>(rest)),
        edge.at_origin.data());
  store(Int(0) - dy, edge.per_x.data());
  store(dx, edge.per_y.data());
}

HWY_INLINE void set_up_depth(const ScreenTriangles& t, Real area, const DepthBias& bias,
                             Planes<float>& depth) {
  constexpr float kStep = 1 << kStepBits;
  const Real dz1 = t.z[1] - t.z[0];
  const Real dz2 = t.z[2] - t.z[0];
  const Real inverse_area = 1.0f / area;
  const Real per_x = (dz1 * to_real(t.y[2] - t.y[0]) - dz2 * to_real(t.y[1] - t.y[0])) * inverse_area;
  const Real per_y = (dz2 * to_real(t.x[1] - t.x[0]) - dz1 * to_real(t.x[2] - t.x[0])) * inverse_area;
  Real at_origin = t.z[0] - (per_x * to_real(t.x[0]) + per_y * to_real(t.y[0]));
  if (bias != DepthBias{}) {
    const Real step = max(abs(per_x), abs(per_y)) * (DepthBias::kPixels * (1 << kSubpixelBits)) +
                      max(max(t.z[0], t.z[1]), t.z[2]) * (DepthBias::kRoundings * 0x1p-23f);
    at_origin = at_origin + step * to_real(pick(area > 0.0f, bias.clockwise, bias.counterclockwise));
  }
  store(at_origin, depth.at_origin.data());
  store(per_x * kStep, depth.per_x.data());
  store(per_y * kStep, depth.per_y.data());
}

// Returns the lanes whose triangles may cover a sample of the tile at the pixel `corner`.
HWY_INLINE Mask set_up(ScreenTriangles t, const glm::ivec2& corner, int samples, const DepthBias& bias,
                       Setup& setup) {
#pragma GCC unroll 3
  for (int k = 0; k < 3; ++k) {
    t.x[k] = t.x[k] - (corner.x << kSubpixelBits);
    t.y[k] = t.y[k] - (corner.y << kSubpixelBits);
  }
  const Real area = doubled_area(t);
  const Mask is_clockwise = area > 0.0f;
#pragma GCC unroll 3
  for (int from = 0; from < 3; ++from) set_up_edge(Edge(t, from, is_clockwise), setup.edges[from]);
  set_up_depth(t, area, bias, setup.depth);
  const PixelBoxes box = pixel_boxes(t, samples, glm::ivec2(kTileSide));
  store(box.left, setup.left.data());
  store(box.top, setup.top.data());
  store(box.right, setup.right.data());
  store(box.bottom, setup.bottom.data());
  return !is_empty(box);
}

// As `scan` works it out, at a place in steps.
HWY_INLINE Real depth_at(const Planes<float>& plane, Real x, Real y) {
  return (load(plane.at_origin.data()) + load(plane.per_x.data()) * x) + load(plane.per_y.data()) * y;
}

// No sample in the box is nearer. Rounded depths are monotonic across and down, so a corner decides.
HWY_INLINE Real nearest_depth(const Planes<float>& plane, const PixelBoxes& box) {
  const Int x = pick(load(plane.per_x.data()) < 0.0f, box.left, box.right + 1);
  const Int y = pick(load(plane.per_y.data()) < 0.0f, box.top, box.bottom + 1);
  return depth_at(plane, to_real(shift_left<3>(x)), to_real(shift_left<3>(y)));
}

// The lanes that may be nearer than `depth` somewhere in their boxes.
HWY_INLINE Mask may_be_nearer(const Setup& setup, float depth) {
  const PixelBoxes box{load(setup.left.data()), load(setup.top.data()), load(setup.right.data()),
                       load(setup.bottom.data())};
  return !(nearest_depth(setup.depth, box) <= depth);
}

// One triangle over a vector of samples, as that moves down a column of the tile.
class ColumnWalk {
 public:
  template <int Samples>
  HWY_INLINE ColumnWalk(const SampleGrid<Samples>& grid, const Setup& setup, int lane, int column) {
    const IntVector x = hn::Load(kInts, &grid.x[column]);
    const IntVector y = hn::Load(kInts, &grid.y[column]) + hn::Set(kInts, setup.top[lane] * kStepsInPixel);
    for (int k = 0; k < 3; ++k) {
      const Planes<int32_t>& edge = setup.edges[k];
      edges_[k] = hn::Set(kInts, edge.at_origin[lane]) + hn::Set(kInts, edge.per_x[lane]) * x +
                  hn::Set(kInts, edge.per_y[lane]) * y;
      per_row_[k] = hn::ShiftLeft<3>(hn::Set(kInts, edge.per_y[lane]));
    }
    column_depth_ = hn::Set(kFloats, setup.depth.at_origin[lane]) +
                    hn::Set(kFloats, setup.depth.per_x[lane]) * hn::ConvertTo(kFloats, x);
    depth_per_y_ = hn::Set(kFloats, setup.depth.per_y[lane]);
    y_ = hn::ConvertTo(kFloats, y);
  }

  // The depths of the next row. Those outside the triangle are negative, and so pass no depth test.
  HWY_INLINE FloatVector next() {
    const FloatVector depth = outside_negative(depth_at(y_), hn::Or3(edges_[0], edges_[1], edges_[2]));
    for (int k = 0; k < 3; ++k) edges_[k] += per_row_[k];
    y_ += hn::Set(kFloats, static_cast<float>(kStepsInPixel));
    return depth;
  }

  // Whether any of the next `rows` may be nearer than `depths`. Edges and rounded depths are monotonic
  // down a column, so its two ends decide.
  HWY_INLINE bool may_pass(int rows, FloatVector depths) const {
    const auto outside = [&](int k) HWY_ATTR {
      return edges_[k] & (edges_[k] + per_row_[k] * hn::Set(kInts, rows - 1));
    };
    const IntVector signs = hn::Or3(outside(0), outside(1), outside(2));
    const FloatVector last_y = y_ + hn::Set(kFloats, static_cast<float>((rows - 1) * kStepsInPixel));
    return !hn::AllTrue(kFloats, hn::And(outside_negative(depth_at(y_), signs) <= depths,
                                         outside_negative(depth_at(last_y), signs) <= depths));
  }

 private:
  HWY_INLINE FloatVector depth_at(FloatVector y) const { return column_depth_ + depth_per_y_ * y; }

  HWY_INLINE static FloatVector outside_negative(FloatVector depth, IntVector signs) {
    return hn::BitCast(kFloats, hn::OrAnd(hn::BitCast(kInts, depth), signs, hn::Set(kInts, INT32_MIN)));
  }

  std::array<IntVector, 3> edges_, per_row_;
  FloatVector column_depth_, depth_per_y_, y_;
};

// Calls visit(walk, first sample, end) for each column of vectors in one triangle's box. Most triangles are
// small, so this works on single vectors and not on pairs.
template <int Samples, class Visit>
HWY_INLINE void scan_columns(const Setup& setup, int lane, const Visit& visit) {
  constexpr int kInRow = SampleGrid<Samples>::kInRow;
  const int end = (setup.bottom[lane] + 1) * kInRow;
  const int end_column = (setup.right[lane] + 1) * Samples;
  int column = setup.left[lane] * Samples & -kVectorLanes;
  do {
    visit(ColumnWalk(kSampleGrid<Samples>, setup, lane, column), setup.top[lane] * kInRow + column, end);
    column += kVectorLanes;
  } while (column < end_column);
}

// Calls visit(first sample, ColumnWalk::next) for each vector of samples in one triangle's box.
template <int Samples, class Visit>
HWY_INLINE void scan(const Setup& setup, int lane, const Visit& visit) {
  scan_columns<Samples>(setup, lane, [&](ColumnWalk walk, int sample, int end) HWY_ATTR {
    do {
      visit(sample, walk.next());
      sample += SampleGrid<Samples>::kInRow;
    } while (sample < end);
  });
}

}  // namespace diorama::software::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
