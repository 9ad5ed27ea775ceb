// Tangents for normal mapping.
#pragma once

#include "geometry/mesh.h"

namespace diorama {

// A triangle mesh with tangents from its first or second UVs. Vertices on the seam of mirrored UVs
// are split. Where the UVs give no direction, the tangent is any unit vector across the normal.
Mesh with_tangents(const Mesh& mesh, bool second_uvs);

}  // namespace diorama
