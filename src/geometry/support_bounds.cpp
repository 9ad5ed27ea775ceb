#include "geometry/support_bounds.h"

#include <tbb/parallel_for.h>

#include <algorithm>

namespace diorama {
namespace {

constexpr size_t kVerticesInBlock = 128;
constexpr size_t kBlocksInTask = 256;

}  // namespace

template <class Visit>
void SupportBounds::for_positions(size_t block, const Visit& visit) const {
  const size_t end = std::min((block + 1) * kVerticesInBlock, mesh_->vertices.size());
  const bool all_count = counted_.empty();
  for (size_t vertex = block * kVerticesInBlock; vertex < end; ++vertex) {
    if (all_count || counted_[vertex]) visit(mesh_->vertices[vertex].position);
  }
}

SupportBounds::SupportBounds(std::shared_ptr<const Mesh> mesh, std::vector<bool> counted)
    : mesh_(std::move(mesh)),
      counted_(std::move(counted)),
      blocks_((mesh_->vertices.size() + kVerticesInBlock - 1) / kVerticesInBlock) {
  tbb::parallel_for(tbb::blocked_range<size_t>(0, blocks_.size(), kBlocksInTask), [&](const auto& range) {
    for (size_t block = range.begin(); block < range.end(); ++block) {
      glm::vec3 min(std::numeric_limits<float>::infinity());
      glm::vec3 max = -min;
      for_positions(block, [&](const glm::vec3& position) {
        min = glm::min(min, position);
        max = glm::max(max, position);
      });
      blocks_[block] = {min, max};
    }
  });
  for (const Bounds& block : blocks_) bounds_.add(block);
}

double SupportBounds::support(const glm::dvec3& direction) const {
  const int axes_used = (direction.x != 0) + (direction.y != 0) + (direction.z != 0);
  if (axes_used <= 1) return bounds_.support(direction);
  const auto exact = [&](size_t block) {
    double best = -std::numeric_limits<double>::infinity();
    for_positions(block, [&](const glm::vec3& position) {
      best = std::max(best, glm::dot(direction, glm::dvec3(position)));
    });
    return best;
  };
  const auto bound = [&](size_t block) {
    return blocks_[block].empty() ? -std::numeric_limits<double>::infinity()
                                  : blocks_[block].support(direction);
  };
  return pruned_maximum(blocks_.size(), bound, exact);
}

}  // namespace diorama
