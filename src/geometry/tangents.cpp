#include "geometry/tangents.h"

#include <algorithm>
#include <array>
#include <glm/gtc/type_ptr.hpp>
#include <numeric>
#include <tuple>

#include "base/contract.h"
#include "base/parallel.h"
#include "geometry/raw_mesh.h"
#include "geometry/vertex_normals.h"
#include "geometry/welding.h"

// Follows MikkTSpace, which bakers use: each triangle's direction of growing u is flattened against
// the vertex normal and weighted by the corner's angle.
namespace diorama {
namespace {

enum class Hand : uint8_t { right, left, unknown };

struct CornerTangent {
  glm::vec3 weighted{0};
  Hand hand = Hand::unknown;
};

const glm::vec2& uv_at(const Mesh& mesh, const TangentUvs& which, uint32_t vertex) {
  return which.second && !mesh.second_uvs.empty() ? mesh.second_uvs[vertex] : mesh.vertices[vertex].uv;
}

// For each vertex, the first that has its position, normal and UV.
Buffer<uint32_t> find_equal_vertices(const Mesh& mesh, const TangentUvs& which) {
  Buffer<glm::vec3> positions(mesh.vertices.size());
  for_each_index(positions.size(), [&](size_t i) { positions[i] = mesh.vertices[i].position; });
  const Buffer<uint32_t> welded = weld(positions);
  const auto key = [&](uint32_t vertex) {
    const glm::vec3& normal = mesh.vertices[vertex].normal;
    const glm::vec2& uv = uv_at(mesh, which, vertex);
    return std::tuple(welded[vertex], normal.x, normal.y, normal.z, uv.x, uv.y);
  };
  Buffer<uint32_t> firsts(welded.size());
  std::iota(firsts.begin(), firsts.end(), 0U);
  const CornerLists lists = list_corners(firsts, welded);  // of the vertices at each position
  for_blocks(welded.size(), kBlockSize, [&](const Block& block) {
    std::vector<uint32_t> group;
    for (size_t position = block.begin; position < block.end; ++position) {
      group.clear();
      for (uint32_t at = lists.first[position]; at != kNoIndex; at = lists.next[at]) group.push_back(at);
      std::ranges::sort(group, {}, [&](uint32_t vertex) { return std::pair(key(vertex), vertex); });
      for (size_t i = 1; i < group.size(); ++i) {
        if (key(group[i]) == key(group[i - 1])) firsts[group[i]] = firsts[group[i - 1]];
      }
    }
  });
  return firsts;
}

CornerTangent tangent_at(const Mesh& mesh, const TangentUvs& which, size_t corner) {
  std::array<glm::dvec3, 3> points{};
  std::array<glm::dvec2, 3> uvs{};
  for (size_t i = 0; i < 3; ++i) {
    const uint32_t vertex = mesh.indices[corner - corner % 3 + (corner + i) % 3];
    points[i] = mesh.vertices[vertex].position;
    uvs[i] = uv_at(mesh, which, vertex);
  }
  const glm::dvec3 a = points[1] - points[0];
  const glm::dvec3 b = points[2] - points[0];
  const glm::dmat2 linear = glm::make_mat2(which.linear.data());
  const glm::dvec2 uv_a = linear * (uvs[1] - uvs[0]);
  const glm::dvec2 uv_b = linear * (uvs[2] - uvs[0]);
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

Mesh with_tangents(const Mesh& mesh, const TangentUvs& uvs) {
  DIORAMA_ASSERT(mesh.primitive == Primitive::triangles);
  Buffer<CornerTangent> corners(mesh.indices.size());
  for_each_index(corners.size(), [&](size_t corner) { corners[corner] = tangent_at(mesh, uvs, corner); });

  // A vertex keeps the hand of its first corner. Corners of the other hand share a twin of it.
  const Buffer<uint32_t> equal = find_equal_vertices(mesh, uvs);
  std::vector<std::array<glm::vec3, 2>> sums(equal.size());  // by hand, at the first of equal vertices
  std::vector<uint32_t> sources(equal.size());
  std::iota(sources.begin(), sources.end(), 0U);
  std::vector<Hand> hands(sources.size(), Hand::unknown);
  std::vector<uint32_t> twins(sources.size(), kNoIndex);
  Buffer<uint32_t> indices = mesh.indices;
  for (size_t corner = 0; corner < corners.size(); ++corner) {
    const CornerTangent& tangent = corners[corner];
    if (tangent.hand == Hand::unknown) continue;
    uint32_t& vertex = indices[corner];
    sums[equal[vertex]][tangent.hand == Hand::left] += tangent.weighted;
    if (hands[vertex] != Hand::unknown && hands[vertex] != tangent.hand) {
      if (twins[vertex] == kNoIndex) {
        twins[vertex] = sources.size();
        sources.push_back(vertex);
        hands.emplace_back();
      }
      vertex = twins[vertex];
    }
    hands[vertex] = tangent.hand;
  }

  Mesh result = gather_vertices(mesh, sources);
  result.indices = std::move(indices);
  result.outline_edges = mesh.outline_edges;
  result.tangents.resize(sources.size());
  for_each_index(sources.size(), [&](size_t i) {
    const auto& [right, left] = sums[equal[sources[i]]];
    // A vertex of degenerate triangles alone borrows from its equals.
    const bool is_left =
        hands[i] == Hand::unknown ? right == glm::vec3(0) && left != right : hands[i] == Hand::left;
    const glm::vec3 direction = unit_or_zero(is_left ? left : right);
    result.tangents[i] = {direction == glm::vec3(0) ? any_across(result.vertices[i].normal) : direction,
                          is_left ? -1 : 1};
  });
  return result;
}

}  // namespace diorama
