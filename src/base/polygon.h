// Clipping convex polygons.
#pragma once

#include <array>
#include <glm/glm.hpp>

namespace diorama {

// A small convex polygon in homogeneous coordinates, for clipping.
struct ConvexPolygon {
  // A quad gains a corner from each of six planes. The rest is room for what rounding may add.
  static constexpr int kCapacity = 16;

  std::array<glm::dvec4, kCapacity> corners{};
  int count = 0;

  void add(const glm::dvec4& corner) {
    if (count < kCapacity) corners[count++] = corner;
  }

  // The part where dot(plane, corner) >= 0 (Sutherland and Hodgman 1974). Each edge is cut from its
  // inner end, so the two polygons that share it get the same point.
  ConvexPolygon clipped(const glm::dvec4& plane) const {
    ConvexPolygon kept;
    for (int index = 0; index < count; ++index) {
      const glm::dvec4& from = corners[index];
      const glm::dvec4& to = corners[(index + 1) % count];
      const double from_height = glm::dot(plane, from);
      const double to_height = glm::dot(plane, to);
      if (from_height >= 0) kept.add(from);
      if (from_height >= 0 && to_height < 0)
        kept.add(from + (to - from) * (from_height / (from_height - to_height)));
      if (from_height < 0 && to_height >= 0)
        kept.add(to + (from - to) * (to_height / (to_height - from_height)));
    }
    return kept;
  }
};

}  // namespace diorama
