// A reader writes each polygon as a fan about its first corner, which needs no positions. Once
// those are known, fix_concave_polygons cuts again the ones that a fan does not cover.
#pragma once

#include "geometry/raw_mesh.h"

namespace diorama {

// Mesh::outline_edges for triangle `index` of a fan of `count`.
constexpr uint8_t fan_outline(size_t index, size_t count) {
  return (index == 0 ? 0b001 : 0) | 0b010 | (index + 1 == count ? 0b100 : 0);
}

// Finds the polygons by their outline_edges. The number of triangles stays the same.
void fix_concave_polygons(RawMesh& raw);

}  // namespace diorama
