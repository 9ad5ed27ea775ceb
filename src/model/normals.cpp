#include "model/normals.h"

#include "model/parallel.h"
#include "model/surface.h"

namespace diorama {
namespace {

Mesh with_new_normals(const Mesh& mesh, uint32_t smoothing_group) {
  Surface surface;
  surface.default_group = smoothing_group;
  surface.corners = mesh.indices;
  surface.outline_edges = mesh.outline_edges;
  surface.colors.values = mesh.colors;
  surface.tangents.values = mesh.tangents;
  surface.second_uvs.values = mesh.second_uvs;
  surface.positions.resize(mesh.vertices.size());
  if (mesh.has_uvs) surface.uvs.values.resize(mesh.vertices.size());
  for_each_index(mesh.vertices.size(), [&](size_t i) {
    surface.positions[i] = mesh.vertices[i].position;
    if (mesh.has_uvs) surface.uvs.values[i] = mesh.vertices[i].uv;
  });
  return build_mesh(std::move(surface));
}

}  // namespace

Mesh with_smooth_normals(const Mesh& mesh) { return with_new_normals(mesh, kFlatGroup + 1); }
Mesh with_flat_normals(const Mesh& mesh) { return with_new_normals(mesh, kFlatGroup); }

}  // namespace diorama
