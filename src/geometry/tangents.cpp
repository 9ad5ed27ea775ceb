#include "geometry/tangents.h"

#include <array>

#include "base/contract.h"
#include "base/parallel.h"
#include "geometry/raw_mesh.h"
#include "geometry/vertex_normals.h"

// Follows MikkTSpace, which bakers use: each triangle's direction of growing u is flattened against
// the vertex normal and weighted by the corner's angle.
namespace diorama {
namespace {

enum class Hand : uint8_t { right, left, unknown };

struct CornerTangent {
  glm::vec3 weighted{0};
  Hand hand = Hand::unknown;
};

CornerTangent tangent_at(const Mesh& mesh, bool second_uvs, size_t corner) {
  std::array<glm::dvec3, 3> points{};
  std::array<glm::dvec2, 3> uvs{};
  for (size_t i = 0; i < 3; ++i) {
    const uint32_t vertex = mesh.indices[corner - corner % 3 + (corner + i) % 3];
    points[i] = mesh.vertices[vertex].position;
    uvs[i] = second_uvs ? mesh.second_uvs[vertex] : mesh.vertices[vertex].uv;
  }
  const glm::dvec3 a = points[1] - points[0];
  const glm::dvec3 b = points[2] - points[0];
  const glm::dvec2 uv_a = uvs[1] - uvs[0];
  const glm::dvec2 uv_b = uvs[2] - uvs[0];
  const double uv_area = uv_a.x * uv_b.y - uv_b.x * uv_a.y;
  const glm::dvec3 face = glm::cross(a, b);
  const double area = glm::length(face);
  if (uv_area == 0 || area == 0) return {};

  const glm::dvec3 normal(mesh.vertices[mesh.indices[corner]].normal);
  const glm::dvec3 along_u = (a * uv_b.y - b * uv_a.y) / uv_area;
  const glm::vec3 direction = unit_or_zero(along_u - normal * glm::dot(normal, along_u));
  const bool mirrored = (uv_area < 0) != (glm::dot(face, normal) < 0);
  return {direction * static_cast<float>(corner_angle(area, glm::dot(a, b))),
          mirrored ? Hand::left : Hand::right};
}

}  // namespace

Mesh with_tangents(const Mesh& mesh, bool second_uvs) {
  DIORAMA_ASSERT(mesh.primitive == Primitive::triangles);
  Buffer<CornerTangent> corners(mesh.indices.size());
  const bool use_second = second_uvs && !mesh.second_uvs.empty();
  for_each_index(corners.size(),
                 [&](size_t corner) { corners[corner] = tangent_at(mesh, use_second, corner); });

  // A vertex keeps the hand of its first corner. Corners of the other hand share a twin of it.
  std::vector<uint32_t> sources(mesh.vertices.size());
  for (size_t i = 0; i < sources.size(); ++i) sources[i] = i;
  std::vector<CornerTangent> sums(sources.size());
  std::vector<uint32_t> twins(sources.size(), kNoIndex);
  Buffer<uint32_t> indices = mesh.indices;
  for (size_t corner = 0; corner < corners.size(); ++corner) {
    const CornerTangent& tangent = corners[corner];
    if (tangent.hand == Hand::unknown) continue;
    uint32_t& vertex = indices[corner];
    if (sums[vertex].hand != Hand::unknown && sums[vertex].hand != tangent.hand) {
      if (twins[vertex] == kNoIndex) {
        twins[vertex] = sources.size();
        sources.push_back(vertex);
        sums.emplace_back();
      }
      vertex = twins[vertex];
    }
    sums[vertex] = {sums[vertex].weighted + tangent.weighted, tangent.hand};
  }

  Mesh result = gather_vertices(mesh, sources);
  result.indices = std::move(indices);
  result.outline_edges = mesh.outline_edges;
  result.tangents.resize(sources.size());
  for_each_index(sources.size(), [&](size_t i) {
    const glm::vec3 direction = unit_or_zero(sums[i].weighted);
    result.tangents[i] = {direction == glm::vec3(0) ? any_across(result.vertices[i].normal) : direction,
                          sums[i].hand == Hand::left ? -1 : 1};
  });
  return result;
}

}  // namespace diorama
