// Where the corners of a stroke lie. It is written once for doubles and for vectors of them, so that quads
// that are stored and quads that are rasterised directly have the same bits.
//
// A Number has arithmetic, comparisons, sqrt, choose and holds_anywhere. Kernels include this file where
// their instruction set is enabled, after frame/strokes.h.
#pragma once

#include "frame/strokes.h"

namespace diorama {

template <class Number>
requires std::is_same_v<Number, double> Number choose(bool condition, Number yes, Number no) {
  return condition ? yes : no;
}

template <class Truth>
requires std::is_same_v<Truth, bool>
bool holds_anywhere(Truth condition) { return condition; }

template <class Number>
class StrokeGeometry {
 public:
  using Truth = decltype(Number() < Number());

  static constexpr double kUncut = -1;

  struct Place {
    Number x, y, z;
  };

  struct Point {
    Place centre;
    Number radius;  // in pixels of the output
    Truth is_drawn;
  };

  // It starts at its nearer end.
  struct Line {
    Place start, stop;
    Number along_x, along_y;   // half its width towards the stop, in pixels
    Number near_cut, far_cut;  // shares of its length, the second of what the first leaves; or kUncut
    Truth is_reversed;
    Truth is_drawn;
  };

  explicit StrokeGeometry(const Strokes& strokes) : space_(strokes.space), sizes_(strokes.sizes) {}

  // `spacing` is its radius in the mesh, if points have their own.
  [[gnu::always_inline]] Point point(const Place& in_mesh, Number spacing) const {
    const Place centre = located(in_mesh);
    const Truth is_drawn = centre.z >= Number(space_.near) && centre.z <= Number(space_.far);
    if (!sizes_.spacing) return {lifted(centre), Number(sizes_.fixed), is_drawn};
    return {centre, spaced_radius(sizes_, spacing, space_.perspective ? centre.z : Number(1)), is_drawn};
  }

  // `distance` is the depth in perspective, and else 1.
  [[gnu::always_inline]] static Number spaced_radius(const PointSizes& sizes, Number spacing,
                                                     Number distance) {
    const Number radius = at_least(spacing * Number(sizes.zoom) / distance, PointSizes::kLeastSpaced);
    return choose(Number(PointSizes::kWidestSpaced) < radius, Number(PointSizes::kWidestSpaced), radius);
  }

  [[gnu::always_inline]] Line line(const Place& first_in_mesh, const Place& second_in_mesh) const {
    using std::sqrt;
    const Place first = located(first_in_mesh);
    const Place second = located(second_in_mesh);
    const Truth is_reversed = second.z < first.z;
    Place start = chosen(is_reversed, second, first);
    Place stop = chosen(is_reversed, first, second);
    const Truth is_drawn = stop.z >= Number(space_.near) && start.z <= Number(space_.far);
    const Number near_cut = cut(start.z < Number(space_.near), space_.near, start, stop, start);
    const Number far_cut = cut(Number(space_.far) < stop.z, space_.far, start, stop, stop);

    const Number run_x = stop.x / pixel_at(stop, 0) - start.x / pixel_at(start, 0);
    const Number run_y = stop.y / pixel_at(stop, 1) - start.y / pixel_at(start, 1);
    const Number length = sqrt(run_x * run_x + run_y * run_y);
    const Truth has_length = Number(0) < length;
    return {lifted(start),
            lifted(stop),
            choose(has_length, run_x / length, Number(1)) * Number(sizes_.fixed),
            choose(has_length, run_y / length, Number(0)) * Number(sizes_.fixed),
            near_cut,
            far_cut,
            is_reversed,
            is_drawn};
  }

  // In render space. (x, y) is a corner of the point's outline.
  [[gnu::always_inline]] Place corner(const Point& point, Number x, Number y) const {
    return beside(point.centre, x * point.radius, y * point.radius);
  }

  // In render space: 0 and 1 at the start. Square caps close the joints, and make a line of no length a
  // point.
  [[gnu::always_inline]] Place corner(const Line& line, int index) const {
    const Number x = line.along_x;
    const Number y = line.along_y;
    if (index < 2) return index == 0 ? beside(line.start, y - x, -y - x) : beside(line.start, -x - y, x - y);
    return index == 2 ? beside(line.stop, x - y, y + x) : beside(line.stop, x + y, y - x);
  }

 private:
  [[gnu::always_inline]] static Number at_least(Number value, double least) {
    return choose(value < Number(least), Number(least), value);
  }

  [[gnu::always_inline]] static Place chosen(Truth condition, const Place& yes, const Place& no) {
    return {choose(condition, yes.x, no.x), choose(condition, yes.y, no.y), choose(condition, yes.z, no.z)};
  }

  // Moves `end` to where the line has that depth, and returns how far along that is.
  [[gnu::always_inline]] static Number cut(Truth is_cut, double depth, Place start, Place stop, Place& end) {
    if (!holds_anywhere(is_cut)) return Number(kUncut);
    const Number share = (Number(depth) - start.z) / (stop.z - start.z);
    const Number rest = Number(1) - share;
    end = chosen(
        is_cut,
        {start.x * rest + stop.x * share, start.y * rest + stop.y * share, start.z * rest + stop.z * share},
        end);
    return choose(is_cut, share, Number(kUncut));
  }

  [[gnu::always_inline]] Number located(const Place& p, int axis) const {
    const glm::dmat4& m = space_.from_object;
    return (Number(m[0][axis]) * p.x + Number(m[1][axis]) * p.y) +
           (Number(m[2][axis]) * p.z + Number(m[3][axis]));
  }

  [[gnu::always_inline]] Place located(const Place& p) const {
    return {located(p, 0), located(p, 1), located(p, 2)};
  }

  [[gnu::always_inline]] Number pixel_at(const Place& end, int axis) const {
    return space_.perspective ? Number(space_.pixel[axis]) * end.z : Number(space_.pixel[axis]);
  }

  // Its place on the screen stays.
  [[gnu::always_inline]] Place lifted(const Place& end) const {
    const Number depth =
        at_least(end.z - pixel_at(end, 1) * Number(space_.lift), space_.near + std::abs(space_.near) * 1e-5);
    if (!space_.perspective) return {end.x, end.y, depth};
    const Number shrink = depth / end.z;
    return {end.x * shrink, end.y * shrink, depth};
  }

  [[gnu::always_inline]] Number in_render_space(const Place& p, int axis) const {
    const glm::dmat3& m = space_.to_render;
    return Number(m[0][axis]) * p.x + Number(m[1][axis]) * p.y + Number(m[2][axis]) * p.z;
  }

  // So many pixels to the right and down.
  [[gnu::always_inline]] Place beside(const Place& end, Number right, Number down) const {
    const Place p{end.x + right * pixel_at(end, 0), end.y + down * pixel_at(end, 1), end.z};
    return {in_render_space(p, 0), in_render_space(p, 1), in_render_space(p, 2)};
  }

  const StrokeSpace& space_;
  const PointSizes& sizes_;
};

}  // namespace diorama
