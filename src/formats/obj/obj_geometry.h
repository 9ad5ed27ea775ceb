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

// A `usemtl`, `mtllib`, `s`, `o` or `g` line, which holds for the elements after it.
struct ObjStatement {
  enum class Kind { material, library, smoothing, object, group };

  Kind kind;
  std::string_view argument;
  std::array<size_t, 3> primitives_before;  // by Primitive
  size_t positions_before;

  bool is_name() const { return kind == Kind::object || kind == Kind::group; }
};

struct ObjGeometry {
  std::array<RawMesh, 3> meshes;  // by Primitive; colours are as written
  std::vector<ObjStatement> statements;
  Diagnostics warnings;
  bool has_polypaint = false;  // the colours are from ZBrush's `#MRGB` comments
};

// Positions are relative to `origin`. A file with vertices alone gives a point cloud.
// `o` and `g` lines are kept only `with_names`.
ObjGeometry parse_obj_geometry(const TextFile& file, const glm::dvec3& origin, bool with_names = false);

}  // namespace diorama
