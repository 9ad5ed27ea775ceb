#include "geometry/support_bounds.h"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <span>

namespace diorama {
namespace {

constexpr size_t kVerticesInBlock = 128;
constexpr size_t kBlocksInTask = 256;

std::span<const Vertex> block_of(const Mesh& mesh, size_t block) {
  const size_t first = block * kVerticesInBlock;
  return {&mesh.vertices[first], std::min(kVerticesInBlock, mesh.vertices.size() - first)};
}

Bounds bounds_of(std::span<const Vertex> vertices) {
  glm::vec3 min = vertices.front().position;
  glm::vec3 max = min;
  for (const Vertex& vertex : vertices) {
    min = glm::min(min, vertex.position);
    max = glm::max(max, vertex.position);
  }
  return {min, max};
}

}  // namespace

SupportBounds::SupportBounds(std::shared_ptr<const Mesh> mesh)
    : mesh_(std::move(mesh)), blocks_((mesh_->vertices.size() + kVerticesInBlock - 1) / kVerticesInBlock) {
  tbb::parallel_for(tbb::blocked_range<size_t>(0, blocks_.size(), kBlocksInTask), [&](const auto& range) {
    for (size_t block = range.begin(); block < range.end(); ++block) {
      blocks_[block] = bounds_of(block_of(*mesh_, block));
    }
  });
  for (const Bounds& block : blocks_) bounds_.add(block);
}

double SupportBounds::support(const glm::dvec3& direction) const {
  const int axes_used = (direction.x != 0) + (direction.y != 0) + (direction.z != 0);
  if (axes_used <= 1) return bounds_.support(direction);
  const auto exact = [&](size_t block) {
    double best = -std::numeric_limits<double>::infinity();
    for (const Vertex& vertex : block_of(*mesh_, block)) {
      best = std::max(best, glm::dot(direction, glm::dvec3(vertex.position)));
    }
    return best;
  };
  return pruned_maximum(
      blocks_.size(), [&](size_t block) { return blocks_[block].support(direction); }, exact);
}

}  // namespace diorama
