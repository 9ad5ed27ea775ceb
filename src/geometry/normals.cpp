#include "geometry/normals.h"

#include "base/contract.h"
#include "base/parallel.h"
#include "geometry/raw_mesh.h"

namespace diorama {
namespace {

Mesh with_new_normals(const Mesh& mesh, uint32_t smoothing_group) {
  DIORAMA_ASSERT(mesh.primitive == Primitive::triangles);
  RawMesh raw;
  raw.default_group = smoothing_group;
  raw.corners = mesh.indices;
  raw.outline_edges = mesh.outline_edges;
  raw.colors.values = mesh.colors;
  raw.tangents.values = mesh.tangents;
  raw.second_uvs.values = mesh.second_uvs;
  raw.positions.resize(mesh.vertices.size());
  if (mesh.has_uvs) raw.uvs.values.resize(mesh.vertices.size());
  for_each_index(mesh.vertices.size(), [&](size_t i) {
    raw.positions[i] = mesh.vertices[i].position;
    if (mesh.has_uvs) raw.uvs.values[i] = mesh.vertices[i].uv;
  });
  return build_mesh(std::move(raw));
}

}  // namespace

Mesh with_smooth_normals(const Mesh& mesh) { return with_new_normals(mesh, kFlatGroup + 1); }
Mesh with_flat_normals(const Mesh& mesh) { return with_new_normals(mesh, kFlatGroup); }

}  // namespace diorama
