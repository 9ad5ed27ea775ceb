// The quads of lines and points, one a lane, worked out wherever they are needed and never stored.
#pragma once

#include "backends/simd/attributes.h"
#include "backends/software/kernels/projection.h"
#include "frame/strokes.h"

HWY_BEFORE_NAMESPACE();
#include "frame/stroke_geometry.h"

namespace diorama::software::HWY_NAMESPACE {

constexpr hn::ScalableTag<double> kDoubles;
using DoubleVector = hn::Vec<decltype(kDoubles)>;

// As many doubles as a vector has floats, for StrokeGeometry. Where that is one, both halves hold it.
struct Doubles {
  DoubleVector low, high;

  Doubles() = default;
  HWY_INLINE Doubles(DoubleVector first, DoubleVector second) : low(first), high(second) {}
  HWY_INLINE explicit Doubles(double value) : low(hn::Set(kDoubles, value)), high(low) {}
};

struct DoublesMask {
  hn::Mask<decltype(kDoubles)> low, high;
};

HWY_INLINE Doubles operator+(Doubles a, Doubles b) { return {a.low + b.low, a.high + b.high}; }
HWY_INLINE Doubles operator-(Doubles a, Doubles b) { return {a.low - b.low, a.high - b.high}; }
HWY_INLINE Doubles operator*(Doubles a, Doubles b) { return {a.low * b.low, a.high * b.high}; }
HWY_INLINE Doubles operator/(Doubles a, Doubles b) { return {a.low / b.low, a.high / b.high}; }
HWY_INLINE Doubles operator-(Doubles a) { return {hn::Neg(a.low), hn::Neg(a.high)}; }
HWY_INLINE Doubles sqrt(Doubles a) { return {hn::Sqrt(a.low), hn::Sqrt(a.high)}; }
HWY_INLINE DoublesMask operator<(Doubles a, Doubles b) { return {a.low < b.low, a.high < b.high}; }
HWY_INLINE DoublesMask operator<=(Doubles a, Doubles b) { return {a.low <= b.low, a.high <= b.high}; }
HWY_INLINE DoublesMask operator>=(Doubles a, Doubles b) { return b <= a; }
HWY_INLINE DoublesMask operator&&(DoublesMask a, DoublesMask b) {
  return {hn::And(a.low, b.low), hn::And(a.high, b.high)};
}
HWY_INLINE bool holds_anywhere(DoublesMask mask) {
  return !hn::AllFalse(kDoubles, hn::Or(mask.low, mask.high));
}
HWY_INLINE Doubles choose(DoublesMask mask, Doubles yes, Doubles no) {
  return {hn::IfThenElse(mask.low, yes.low, no.low), hn::IfThenElse(mask.high, yes.high, no.high)};
}

constexpr hn::Rebind<float, decltype(kDoubles)> kAsManyFloats;
constexpr int kHighHalf = kVectorLanes / 2;

HWY_INLINE Doubles load_doubles(const double* from) {
  return {hn::LoadU(kDoubles, from), hn::LoadU(kDoubles, from + kHighHalf)};
}

HWY_INLINE Doubles widened(const float* from) {
  return {hn::PromoteTo(kDoubles, hn::LoadU(kAsManyFloats, from)),
          hn::PromoteTo(kDoubles, hn::LoadU(kAsManyFloats, from + kHighHalf))};
}

// In one store, as a load cannot take its value from two that are still on their way.
HWY_INLINE void store_rounded(Doubles a, float* to) {
#if HWY_TARGET == HWY_SCALAR
  hn::Store(hn::DemoteTo(kFloats, a.low), kFloats, to);
#else
  hn::Store(hn::Combine(kFloats, hn::DemoteTo(kAsManyFloats, a.high), hn::DemoteTo(kAsManyFloats, a.low)),
            kFloats, to);
#endif
}

HWY_INLINE Int shift_right_by(Int a, int bits) {
  return {hn::ShiftRightSame(a.low, bits), hn::ShiftRightSame(a.high, bits)};
}

using Geometry = StrokeGeometry<Doubles>;

// A place a lane, in memory.
struct StoredPlaces {
  Aligned<float> x, y, z;

  HWY_INLINE Vec3 all() const { return {load(x.data()), load(y.data()), load(z.data())}; }
  HWY_INLINE Geometry::Place from(int lane) const {
    return {widened(&x[lane]), widened(&y[lane]), widened(&z[lane])};
  }

  HWY_INLINE void set(const Vec4& places) {
    store(places.x, x.data());
    store(places.y, y.data());
    store(places.z, z.data());
  }

  HWY_INLINE void set_from(int lane, const Geometry::Place& places) {
    store_rounded(places.x, &x[lane]);
    store_rounded(places.y, &y[lane]);
    store_rounded(places.z, &z[lane]);
  }
};

template <class Element>
HWY_INLINE void prefetch_each(const Element* elements, const Aligned<int32_t>& indices) {
#pragma GCC unroll 32
  for (int lane = 0; lane < kLanes; ++lane) __builtin_prefetch(elements + indices[lane]);
}

// The vertices at one end of each lane's line.
HWY_INLINE Aligned<int32_t> line_ends(const Strokes& strokes, const Aligned<int32_t>& lines, int end) {
  Aligned<int32_t> vertices;
  for (int lane = 0; lane < kLanes; ++lane) {
    vertices[lane] = static_cast<int32_t>(strokes.ends[size_t{2} * lines[lane] + end]);
  }
  keep_in_memory(vertices);
  return vertices;
}

// Each point's radius in its mesh, or 0 if they have none of their own.
HWY_INLINE Aligned<float> point_spacings(const Strokes& strokes, const Aligned<int32_t>& points) {
  Aligned<float> radii{};
  if (const PointSpacing* spacing = strokes.sizes.spacing.get()) {
    for (int lane = 0; lane < kLanes; ++lane) radii[lane] = spacing->radius(points[lane]);
  }
  return radii;
}

// One quad a lane.
class Quads {
 public:
  std::array<StoredPlaces, 4> corners;            // in render space
  Aligned<float> fan_sizes;                       // the quads of its stroke; 0 if that is out of view
  std::array<Aligned<int32_t>, 2> vertices;       // a line's ends, or in the first a point
  Aligned<float> reversals, near_cuts, far_cuts;  // of lines: see StrokeGeometry

  HWY_INLINE Quads(const Strokes& strokes, Int numbers) {
    if (strokes.ends) {
      place_lines(strokes, each_lane(numbers));
    } else {
      vertices[0] = each_lane(shift_right_by(numbers, strokes.fan_bits));
      place_points(strokes, each_lane(numbers & ((1 << strokes.fan_bits) - 1)));
    }
  }

  // Of the first triangle of each quad, or where `is_second` holds the second.
  HWY_INLINE Corners<Vec3> triangles(Mask is_second) const {
    return {corners[0].all(), select(is_second, corners[2].all(), corners[1].all()),
            select(is_second, corners[3].all(), corners[2].all())};
  }

 private:
  HWY_NOINLINE void place_lines(const Strokes& strokes, const Aligned<int32_t>& lines) {
    std::array<StoredPlaces, 2> ends;
    for (int end = 0; end < 2; ++end) {
      vertices[end] = line_ends(strokes, lines, end);
      ends[end].set(gather4(strokes.mesh->vertices.data(), vertices[end]));
    }
    const Geometry geometry(strokes);
#pragma GCC unroll 1
    for (int lane = 0; lane < kLanes; lane += kVectorLanes) {
      const Geometry::Line line = geometry.line(ends[0].from(lane), ends[1].from(lane));
#pragma GCC unroll 4
      for (int index = 0; index < 4; ++index) corners[index].set_from(lane, geometry.corner(line, index));
      store_rounded(choose(line.is_drawn, Doubles(1), Doubles(0)), &fan_sizes[lane]);
      store_rounded(choose(line.is_reversed, Doubles(1), Doubles(0)), &reversals[lane]);
      store_rounded(line.near_cut, &near_cuts[lane]);
      store_rounded(line.far_cut, &far_cuts[lane]);
    }
  }

  HWY_NOINLINE void place_points(const Strokes& strokes, const Aligned<int32_t>& places_in_fans) {
    StoredPlaces centres;
    centres.set(gather4(strokes.mesh->vertices.data(), vertices[0]));
    const Aligned<float> spacings = point_spacings(strokes, vertices[0]);
    const Geometry geometry(strokes);
    // Both first, so that their divisions overlap.
    const std::array points{geometry.point(centres.from(0), widened(spacings.data())),
                            geometry.point(centres.from(kVectorLanes), widened(&spacings[kVectorLanes]))};
#pragma GCC unroll 1
    for (int lane = 0; lane < kLanes; lane += kVectorLanes) {
      const Geometry::Point& point = points[lane / kVectorLanes];
      if (holds_anywhere(point.radius >= Doubles(strokes.least_disc))) {
        place_discs(strokes, point, lane, &places_in_fans[lane]);
        continue;
      }
      if (strokes.square == &kFixedSquare) {  // its corners share most of their sums, which constants show
        place_square(geometry, point, lane, kFixedSquare);
      } else {
        place_square(geometry, point, lane, *strokes.square);
      }
      store_rounded(choose(point.is_drawn, Doubles(1), Doubles(0)), &fan_sizes[lane]);
    }
  }

  HWY_INLINE void place_square(const Geometry& geometry, const Geometry::Point& point, int first,
                               const PointOutline& square) {
    std::array<Geometry::Place, 4> places;
#pragma GCC unroll 4
    for (int index = 0; index < 4; ++index)
      places[index] =
          geometry.corner(point, Doubles(square.corners[index].x), Doubles(square.corners[index].y));
#pragma GCC unroll 4
    for (int index = 0; index < 4; ++index) corners[index].set_from(first, places[index]);
  }

  HWY_NOINLINE void place_discs(const Strokes& strokes, const Geometry::Point& point, int first,
                                const int32_t* places_in_fans) {
    using Stored = Aligned<double, kVectorLanes>;
    Stored radii, sizes;
    std::array<Stored, 4> x, y;
    hn::StoreU(point.radius.low, kDoubles, radii.data());
    hn::StoreU(point.radius.high, kDoubles, &radii[kHighHalf]);
    for (int lane = 0; lane < kVectorLanes; ++lane) {
      const PointOutline& outline = strokes.shape_of(radii[lane]);
      sizes[lane] = outline.quads();
      for (int index = 0; index < 4; ++index) {
        // An eighth quad only pads the numbering.
        const int corner = index == 0 ? 0 : (2 * places_in_fans[lane] + index) % PointOutline::kMostSides;
        x[index][lane] = outline.corners[corner].x;
        y[index][lane] = outline.corners[corner].y;
      }
    }
    for (int index = 0; index < 4; ++index) {
      corners[index].set_from(first, Geometry(strokes).corner(point, load_doubles(x[index].data()),
                                                              load_doubles(y[index].data())));
    }
    store_rounded(choose(point.is_drawn, load_doubles(sizes.data()), Doubles(0)), &fan_sizes[first]);
  }
};

// The quads that hold some triangles of a draw call of strokes. Each has two ids.
HWY_INLINE Int quad_numbers(const PlacedCall& call, Int ids) {
  return shift_right<1>(ids - static_cast<int32_t>(call.first_id));
}

HWY_INLINE Mask is_second_triangle(const PlacedCall& call, Int ids) {
  return equal((ids - static_cast<int32_t>(call.first_id)) & 1, 1);
}

struct StrokeTriangles {
  ClipTriangles clip;
  Mask is_drawn;
};

inline HWY_NOINLINE StrokeTriangles strokes_in_clip_space(const PlacedCall& call, const int32_t* ids) {
  const Int numbers = quad_numbers(call, load(ids));
  const Quads quads(*call.strokes, numbers);
  const Corners<Vec3> corners = quads.triangles(is_second_triangle(call, load(ids)));
  StrokeTriangles triangles;
  for (int corner = 0; corner < 3; ++corner)
    triangles.clip[corner] = to_clip_space(call.clip_from_object, corners[corner]);
  triangles.is_drawn = to_real(numbers & ((1 << call.strokes->fan_bits) - 1)) < load(quads.fan_sizes.data());
  return triangles;
}

}  // namespace diorama::software::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
