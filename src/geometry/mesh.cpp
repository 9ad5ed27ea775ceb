#include "geometry/mesh.h"

#include <algorithm>

#include "base/vectors.h"

namespace diorama {

bool is_well_formed(const Mesh& mesh) {
  const auto is_empty_or = [](const auto& values, size_t size) {
    return values.empty() || values.size() == size;
  };
  const size_t count = mesh.vertices.size();
  return !mesh.indices.empty() && mesh.indices.size() % corners_of(mesh.primitive) == 0 &&
         std::ranges::max(mesh.indices) < count && is_empty_or(mesh.colors, count) &&
         is_empty_or(mesh.tangents, count) && is_empty_or(mesh.second_uvs, count) &&
         is_empty_or(mesh.outline_edges, mesh.primitive_count()) &&
         (mesh.has_normals || mesh.primitive != Primitive::triangles) &&
         std::ranges::all_of(mesh.vertices, [](const Vertex& vertex) {
           return is_finite(vertex.position) && is_finite(vertex.normal) && is_finite(vertex.uv);
         });
}

}  // namespace diorama
