// Replacing a triangle mesh's normals. The triangles' order and every other attribute stay.
#pragma once

#include "geometry/mesh.h"

namespace diorama {

// One normal for each position, across UV seams too.
Mesh with_smooth_normals(const Mesh& mesh);

// One normal for each triangle.
Mesh with_flat_normals(const Mesh& mesh);

}  // namespace diorama
