// The built-in shapes.
#pragma once

#include "geometry/mesh.h"

namespace diorama {

enum class Shape { cube, sphere, cylinder, cone, torus, plane };

// Within -1..1, with exact normals, UVs and counter-clockwise outsides. Round ones turn about Y.
// The plane faces +Y; its u grows with X and its v with -Z.
Mesh make_shape(Shape shape);

}  // namespace diorama
