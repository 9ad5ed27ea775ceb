// The edges of a triangle mesh, each with the faces that meet in it, sorted by how a line drawing treats
// them.
#pragma once

#include <array>
#include <vector>

#include "geometry/mesh.h"

namespace diorama {

struct MeshEdge {
  std::array<uint32_t, 2> ends;   // vertices
  std::array<uint32_t, 2> faces;  // triangles; a border has one twice
  std::array<uint32_t, 2> wings;  // the vertex of each that is off the edge
  bool is_opposed;                // the two are wound against each other
};

struct FeatureEdges {
  std::vector<MeshEdge> sharp{};   // creases, borders, and where three faces or more meet
  std::vector<MeshEdge> smooth{};  // which are drawn where they lie on an outline
  // 1 for a closed mesh whose windings all face out, -1 if they all face in, and else 0.
  int outward = 0;
};

// Faces meet wherever their corners all but coincide, across seams and T-junctions too. A face that is held
// twice counts once. `stretch` is applied before angles are measured. `crease_angle` is in degrees.
FeatureEdges find_feature_edges(const Mesh& mesh, const glm::dmat3& stretch, double crease_angle);

}  // namespace diorama
