// A small stand-in for many points, as far as their convex hull goes.
#pragma once

#include <span>
#include <vector>

#include "base/geometry.h"
#include "geometry/mesh.h"

namespace diorama {

// Sorts points into a grid of upright columns, and keeps the box of each. The boxes hold every point, reach
// exactly as far along the axes, and in other directions at most a column's width further. Nothing depends
// on the order of adding or merging.
class Envelope {
 public:
  // The grid is laid over `expected`. Points outside it are held too, though less tightly.
  explicit Envelope(const Bounds& expected);

  // The point is finite.
  void add(const glm::dvec3& point) {
    const glm::dvec3 cell = (point - corner_) * cells_a_unit_;
    columns_[column_of(cell.z) * kSide + column_of(cell.x)].add(point);
  }

  // `other` has the same grid.
  void merge(const Envelope& other);

  // The middle of the grid.
  const glm::dvec3& origin() const { return origin_; }

  // Points whose hull is the boxes', less origin(). It has no vertices if nothing was added.
  Mesh corners() const;

 private:
  static constexpr int kSide = 128;

  static int column_of(double cell) { return static_cast<int>(std::min(std::max(cell, 0.0), kSide - 1.0)); }

  glm::dvec3 origin_{0};
  glm::dvec3 corner_{0};
  glm::dvec3 cells_a_unit_{0};
  std::vector<Bounds> columns_;
};

}  // namespace diorama
