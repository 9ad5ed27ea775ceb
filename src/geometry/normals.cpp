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

NormalFit judge_normals(const Mesh& mesh) {
  constexpr size_t kSampled = 1024;
  constexpr size_t kTolerated = 200;  // one in so many
  constexpr float kGrazingSine = 0.01F;
  if (mesh.primitive != Primitive::triangles) return {};
  const size_t count = std::min(mesh.primitive_count(), kSampled);
  size_t bent = 0;
  size_t grazing = 0;
  for (size_t step = 0; step < count; ++step) {
    const auto corners = std::span(mesh.indices).subspan(3 * (step * mesh.primitive_count() / count), 3);
    const auto at = [&](size_t corner) { return glm::dvec3(mesh.vertices[corners[corner]].position); };
    const glm::vec3 face = unit_or_zero(glm::cross(at(1) - at(0), at(2) - at(0)));
    if (face == glm::vec3(0)) continue;
    const auto rise = [&](size_t corner) { return glm::dot(face, mesh.vertices[corners[corner]].normal); };
    const auto [lowest, highest] = std::minmax({rise(0), rise(1), rise(2)});
    if (lowest < kGrazingSine) ++bent;
    if (lowest > -kGrazingSine && highest < kGrazingSine) ++grazing;
  }
  return {kTolerated * bent > count, kTolerated * grazing > count};
}

}  // namespace diorama
