// Judging and replacing a triangle mesh's normals. The triangles' order and every other attribute stay.
#pragma once

#include "geometry/mesh.h"

namespace diorama {

// One normal for each position, across UV seams too.
Mesh with_smooth_normals(const Mesh& mesh);

// One normal for each triangle.
Mesh with_flat_normals(const Mesh& mesh);

// How normals lie to their triangles, in more than a stray few of a sample.
struct NormalFit {
  bool is_bent = false;     // a normal does not point to the front
  bool is_grazing = false;  // all three are in the triangle's plane, as on grass that is lit like the ground
};

NormalFit judge_normals(const Mesh& mesh);

}  // namespace diorama
