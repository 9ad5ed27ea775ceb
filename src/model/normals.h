#pragma once

#include "model/mesh.h"

// These take triangle meshes, and keep the triangles' order and every other attribute.
namespace diorama {

// One normal for each position, across UV seams too.
Mesh with_smooth_normals(const Mesh& mesh);

// One normal for each triangle.
Mesh with_flat_normals(const Mesh& mesh);

}  // namespace diorama
