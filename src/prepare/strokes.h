// Lines and points as triangles.
#pragma once

#include "frame/draw.h"

namespace diorama {

// How large a draw's points are in a view. It points into the draw.
class PointSizes {
 public:
  PointSizes(const Draw& draw, const View& view, int grid);

  bool are_spaced() const { return spacing_ != nullptr; }

  // In pixels of the output. `depth` is along the view axis, in render units.
  double radius(size_t vertex, double depth) const;

 private:
  const PointSpacing* spacing_ = nullptr;
  double fixed_;
  double zoom_;  // pixels in a unit of the mesh; in perspective, at depth 1
  bool perspective_;
};

// Turns a draw's lines, wireframe or points into quads that face the view, so that their width
// owes nothing to a driver's rules. `grid` is the number of the view's pixels across one of the image.
Draw expand_strokes(const Draw& draw, const View& view, int grid);

}  // namespace diorama
