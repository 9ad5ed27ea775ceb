// OBJ's vertices and elements, parsed in parallel chunks. tinyobjloader's parser is not used for
// these: it is serial, rounds to float before a far-off model can be moved, and takes a damaged
// number for 0.
#pragma once

#include <array>
#include <string_view>
#include <vector>

#include "base/tokenizer.h"
#include "geometry/raw_mesh.h"

namespace diorama {

// A `usemtl`, `mtllib` or `s` line, which holds for the elements after it.
struct ObjStatement {
  enum class Kind { material, library, smoothing };

  Kind kind;
  std::string_view argument;
  std::array<size_t, 3> primitives_before;  // by Primitive
};

struct ObjGeometry {
  std::array<RawMesh, 3> meshes;  // by Primitive; colours are as written
  std::vector<ObjStatement> statements;
  Diagnostics warnings;
};

// Positions are relative to `origin`. A file with vertices alone gives a point cloud.
ObjGeometry parse_obj_geometry(const TextFile& file, const glm::dvec3& origin);

}  // namespace diorama
