#include "geometry/support_bounds.h"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <array>
#include <utility>

#include "base/counting_sort.h"

namespace diorama {
namespace {

constexpr size_t kVerticesInBlock = 128;
constexpr size_t kBlocksInTask = 256;
constexpr size_t kLeastScatteredBlocks = 512;
constexpr int kCellsAcross = 32;

// for_positions(box, visit) visits those within one of the boxes.
template <class ForPositions>
double support_in(const std::vector<Bounds>& boxes, const glm::dvec3& direction,
                  const ForPositions& for_positions) {
  const auto exact = [&](size_t box) {
    double best = -std::numeric_limits<double>::infinity();
    for_positions(box, [&](const glm::vec3& position) {
      best = std::max(best, glm::dot(direction, glm::dvec3(position)));
    });
    return best;
  };
  const auto bound = [&](size_t box) {
    return boxes[box].empty() ? -std::numeric_limits<double>::infinity() : boxes[box].support(direction);
  };
  return pruned_maximum(boxes.size(), bound, exact);
}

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
  if (is_scattered()) cells_ = std::make_shared<Cells>();
}

// Whether most runs of vertices span half the mesh, so that their boxes rule out next to nothing.
bool SupportBounds::is_scattered() const {
  if (blocks_.size() < kLeastScatteredBlocks || !counted_.empty()) return false;
  const auto is_wide = [&](const Bounds& block) {
    return 2 * glm::length(block.size()) > glm::length(bounds_.size());
  };
  return 2 * std::ranges::count_if(blocks_, is_wide) > std::ssize(blocks_);
}

// It stays on one thread, as others may be waiting for it.
void SupportBounds::fill_cells() const {
  constexpr size_t kCells = size_t{kCellsAcross} * kCellsAcross * kCellsAcross;
  const Buffer<Vertex>& vertices = mesh_->vertices;
  const glm::dvec3 to_cells = (kCellsAcross - 0.5) / glm::max(bounds_.size(), 1e-300);
  Buffer<uint16_t> cell_of(vertices.size());
  std::vector<std::array<glm::vec3, 2>> corners(kCells, {bounds_.max, bounds_.min});
  for (size_t vertex = 0; vertex < vertices.size(); ++vertex) {
    const glm::vec3& position = vertices[vertex].position;
    const glm::ivec3 at((glm::dvec3(position) - bounds_.min) * to_cells);
    const auto cell = static_cast<uint16_t>((at.z * kCellsAcross + at.y) * kCellsAcross + at.x);
    cell_of[vertex] = cell;
    corners[cell] = {glm::min(corners[cell][0], position), glm::max(corners[cell][1], position)};
  }
  Cells& cells = *cells_;
  cells.vertices.resize(vertices.size());
  const auto for_vertices = [&](const auto& visit) {
    for (uint32_t vertex = 0; vertex < vertices.size(); ++vertex) visit(cell_of[vertex], vertex);
  };
  std::vector<uint32_t> starts;
  counting_sort(kCells, starts, for_vertices, [&](size_t /*count*/) { return cells.vertices.data(); });
  cells.starts = {0};
  cells.boxes.clear();
  for (size_t cell = 0; cell < kCells; ++cell) {
    if (starts[cell + 1] == starts[cell]) continue;
    cells.starts.push_back(starts[cell + 1]);
    cells.boxes.push_back({corners[cell][0], corners[cell][1]});
  }
}

double SupportBounds::support(const glm::dvec3& direction) const {
  const int axes_used = (direction.x != 0) + (direction.y != 0) + (direction.z != 0);
  if (axes_used <= 1) return bounds_.support(direction);
  if (!cells_)
    return support_in(blocks_, direction,
                      [this](size_t block, const auto& visit) { for_positions(block, visit); });
  std::call_once(cells_->once, [this] { fill_cells(); });
  return support_in(cells_->boxes, direction, [this](size_t cell, const auto& visit) {
    for (uint32_t place = cells_->starts[cell]; place < cells_->starts[cell + 1]; ++place)
      visit(mesh_->vertices[cells_->vertices[place]].position);
  });
}

}  // namespace diorama
