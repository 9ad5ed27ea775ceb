// Lines and points as quads that face the view, so that their width owes nothing to a driver's rules.
//
// A stroke is a line or a point. It has one quad, or if it is a disc a fan of up to seven. A frame stores
// none of them: stroke_geometry.h works them out wherever they are needed.
#pragma once

#include <algorithm>
#include <cmath>

#include "frame/draw.h"
#include "geometry/wire_edges.h"

namespace diorama {

// How large a draw's points are in a view.
struct PointSizes {
  static constexpr double kLeastSpaced = 0.6;  // radii, in pixels of the output
  static constexpr double kWidestSpaced = 128;

  std::shared_ptr<const PointSpacing> spacing;  // null if all have the fixed radius
  double fixed;
  double zoom;  // pixels in a unit of the mesh; in perspective, at depth 1

  PointSizes(const Draw& draw, const View& view, int grid);
};

// A point's outline for a radius of 1, within the square round that. Quad k of its fan has corner 0 and
// the corners from 2 k + 1 to 2 k + 3.
struct PointOutline {
  static constexpr int kMostSides = 16;

  int sides = 0;
  std::array<glm::dvec2, kMostSides> corners{};

  int quads() const { return sides / 2 - 1; }
};

// Of a square of a fixed size: its corners are in the order of a line of no length.
inline constexpr PointOutline kFixedSquare{4, {{{-1, -1}, {-1, 1}, {1, 1}, {1, -1}}}};

// Where strokes are laid out: in render units, along a view's right, down and forward.
struct StrokeSpace {
  glm::dmat4 from_object;
  glm::dmat3 to_render;
  bool perspective;
  glm::dvec2 low, high;  // the image's corners; in perspective, at depth 1
  glm::dvec2 pixel;      // of the output; likewise
  double near, far;

  // A stroke is moved towards the eye by this many pixels, a little more than its width, so that it shows on
  // a solid copy of its own mesh. Points that close a surface are its only one, and have no lift.
  double lift;
};

// One draw's lines, wireframe or points in one view.
struct Strokes {
  std::shared_ptr<const Mesh> mesh;
  std::shared_ptr<const WireEdges> edges;  // null unless they are the strokes
  const uint32_t* ends = nullptr;          // two vertices a line; null for points, which are the vertices
  uint32_t count = 0;
  Buffer<uint8_t> shown;  // for each stroke, 0 if only culled faces have it; empty if none is culled

  StrokeSpace space;
  glm::mat3 to_normal;
  PointSizes sizes;  // the fixed radius is also half a line's width
  bool is_round;
  const PointOutline* square;  // the shape of points whose radius is below `least_disc`
  double least_disc;
  int fan_bits = 0;  // a quad's number is its stroke's shifted up by these, plus its place in the fan

  // `grid` is the number of the view's pixels across one of the image. A wireframe of triangles lists its
  // edges itself unless it is given them.
  Strokes(const Draw& draw, const View& view, int grid, std::shared_ptr<const WireEdges> known_edges = {});

  // For a radius in pixels of the output.
  const PointOutline& shape_of(double radius) const;

  // How far a corner may lie from its stroke's end along either side of the image, in pixels of the output.
  double reach() const;
};

}  // namespace diorama
