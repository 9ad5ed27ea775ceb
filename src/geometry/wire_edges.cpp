#include "geometry/wire_edges.h"

#include <algorithm>
#include <numeric>
#include <span>

#include "base/contract.h"
#include "base/counting_sort.h"
#include "base/parallel.h"

namespace diorama {

// A counting sort of the corners by their edges' lesser vertices, then a sort of each vertex's few.
WireEdges list_wire_edges(const Mesh& mesh) {
  DIORAMA_ASSERT(mesh.primitive == Primitive::triangles);
  const auto next_vertex = [&](uint32_t corner) {
    return mesh.indices[corner % 3 == 2 ? corner - 2 : corner + 1];
  };
  const auto lesser = [&](uint32_t corner) { return std::min(mesh.indices[corner], next_vertex(corner)); };
  const auto greater = [&](uint32_t corner) { return std::max(mesh.indices[corner], next_vertex(corner)); };
  const auto for_shown_corners = [&](const auto& visit) {
    for (uint32_t corner = 0; corner < mesh.indices.size(); ++corner) {
      if (mesh.outline_edges.empty() || (mesh.outline_edges[corner / 3] >> corner % 3 & 1) != 0)
        visit(lesser(corner), corner);
    }
  };
  const size_t vertices = mesh.vertices.size();
  Buffer<uint32_t> starts, corners;
  counting_sort(vertices, starts, for_shown_corners, [&](size_t count) {
    corners.resize(count);
    return corners.data();
  });
  const auto corners_at = [&](size_t vertex) {
    return std::span(corners).subspan(starts[vertex], starts[vertex + 1] - starts[vertex]);
  };

  // Each block of vertices numbers its edges from 0 at first.
  WireEdges edges{.of_corners = Buffer<uint32_t>(mesh.indices.size(), WireEdges::kDiagonal)};
  std::vector<uint32_t> firsts(block_count(vertices) + 1);
  for_blocks(vertices, kBlockSize, [&](const Block& block) {
    uint32_t count = 0;
    for (size_t vertex = block.begin; vertex < block.end; ++vertex) {
      std::ranges::sort(corners_at(vertex), {}, greater);
      uint32_t last = UINT32_MAX;
      for (const uint32_t corner : corners_at(vertex)) {
        count += greater(corner) != last ? 1 : 0;
        last = greater(corner);
        edges.of_corners[corner] = count - 1;
      }
    }
    firsts[block.index + 1] = count;
  });
  std::partial_sum(firsts.begin(), firsts.end(), firsts.begin());
  edges.ends.resize(size_t{2} * firsts.back());
  for_blocks(vertices, kBlockSize, [&](const Block& block) {
    for (size_t place = starts[block.begin]; place < starts[block.end]; ++place) {
      const uint32_t corner = corners[place];
      const size_t edge = edges.of_corners[corner] += firsts[block.index];
      edges.ends[2 * edge] = lesser(corner);
      edges.ends[2 * edge + 1] = greater(corner);
    }
  });
  return edges;
}

}  // namespace diorama
