// What OBJ statements set for the elements after them: materials, smoothing groups and names.
#pragma once

#include "formats/common/assembly.h"
#include "formats/obj/obj_geometry.h"

namespace diorama {

// The value that a statement sets, for the primitives from `first` on.
struct ObjRun {
  std::array<size_t, 3> first;  // by Primitive
  uint32_t value;
};

// One value for each primitive of `raw`, or nothing if they are all `usual`.
Buffer<uint32_t> expand_runs(const std::vector<ObjRun>& runs, const RawMesh& raw, uint32_t usual);

void assign_smoothing_groups(RawMesh& triangles, const std::vector<ObjStatement>& statements);

// Makes a node of each object and group. Each of RawMesh::materials becomes an index into the result.
std::vector<PartKey> assign_nodes(ObjGeometry& geometry, std::vector<ModelNode>& nodes);

}  // namespace diorama
