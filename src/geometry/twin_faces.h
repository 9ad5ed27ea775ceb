// Finding faces that a model holds twice, wound both ways, as exporters do to give each side a material.
#pragma once

#include <span>
#include <vector>

#include "geometry/mesh.h"

namespace diorama {

// One of some triangle meshes that share a space.
struct TwinCandidate {
  const Mesh* mesh = nullptr;
  bool is_opaque = true;

  auto operator<=>(const TwinCandidate&) const = default;
};

// For each mesh, whether each triangle has a twin; or nothing if none has. A triangle has one if reversed
// triangles lie against it at all three corners, so the two sides of a polygon may be cut up differently.
// An opaque triangle's twin is opaque. A mesh is passed over if hardly any twin is found around every
// `stride`th of its triangles.
std::vector<std::vector<bool>> find_twin_faces(std::span<const TwinCandidate> meshes, size_t stride);

}  // namespace diorama
