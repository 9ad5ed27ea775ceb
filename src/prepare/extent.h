// How far some draws reach, exactly.
#pragma once

#include <span>
#include <vector>

#include "frame/draw.h"

namespace diorama {

class Extent {
 public:
  Extent() = default;
  explicit Extent(std::span<const Draw> draws);

  void add(const Draw& draw) { draws_.push_back(&draw); }
  bool empty() const { return draws_.empty(); }

  // The largest dot(direction, vertex).
  double support(const glm::dvec3& direction) const;

  // No surface is nearer to the point than this.
  double least_distance(const glm::dvec3& point) const;

  // The box around the vertices' coordinates along three axes.
  Bounds bounds(const glm::dmat3& axes = glm::dmat3(1)) const;

 private:
  std::vector<const Draw*> draws_;
};

}  // namespace diorama
