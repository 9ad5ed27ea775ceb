// Tangents for normal mapping.
#pragma once

#include <array>
#include <compare>

#include "geometry/mesh.h"

namespace diorama {

// The texture coordinates that a normal map is read with, as far as their directions go.
struct TangentUvs {
  bool second = false;                       // the mesh's second UVs, if it has them
  std::array<double, 4> linear{1, 0, 0, 1};  // a 2x2 transform of them, by columns

  auto operator<=>(const TangentUvs&) const = default;
};

// A triangle mesh with tangents. Vertices that agree in position, normal and UV share one, and those on
// the seam of mirrored UVs are split. Where the UVs give no direction, it is any across the normal.
Mesh with_tangents(const Mesh& mesh, const TangentUvs& uvs = {});

}  // namespace diorama
