// How far apart the points of a cloud lie, and so how large each must be drawn to close the surface.
#pragma once

#include <array>

#include "geometry/mesh.h"

namespace diorama {

// A byte a point.
struct PointSpacing {
  Buffer<uint8_t> steps{};         // for each vertex; empty if they are too few to tell
  std::array<float, 256> radii{};  // of each step, in the mesh's units

  float radius(size_t vertex) const { return radii[steps[vertex]]; }
};

// Discs of these radii leave next to no holes in a surface that is sampled at random or on a grid.
// A stray gets the radius of a typical point.
PointSpacing measure_spacing(const Mesh& mesh);

}  // namespace diorama
