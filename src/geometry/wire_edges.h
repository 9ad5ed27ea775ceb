// The edges that a wireframe of triangles shows.
#pragma once

#include "geometry/mesh.h"

namespace diorama {

// An edge that several triangles share is listed once.
struct WireEdges {
  static constexpr uint32_t kDiagonal = UINT32_MAX;  // inside a polygon, and not shown

  Buffer<uint32_t> ends{};        // two vertices an edge, the lesser first; sorted
  Buffer<uint32_t> of_corners{};  // for each of the mesh's indices, the edge to the triangle's next corner
};

WireEdges list_wire_edges(const Mesh& mesh);

}  // namespace diorama
