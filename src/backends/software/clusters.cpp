#include "backends/software/clusters.h"

#include <algorithm>

#include "base/parallel.h"

namespace diorama::software {
namespace {

constexpr size_t kClusterTriangles = 64;
constexpr int kBranchBits = 3;
constexpr size_t kBranches = 1 << kBranchBits;
constexpr uint32_t kLeastClusteredTriangles = 4096;

// The sides of clip space in the mesh's own. Each is moved out by more than floats can misplace a vertex of
// `box`, so what lies beyond one also does so for the kernels.
std::array<glm::dvec4, 6> clip_planes(const glm::dmat4& clip_from_object, const Bounds& box) {
  constexpr double kRounding = 0x1p-20;
  const glm::dvec4 farthest(glm::max(glm::abs(box.min), glm::abs(box.max)), 1);
  const auto plane = [&](const glm::dvec4& greater, const glm::dvec4& less) {
    const double slack = kRounding * glm::dot(glm::abs(greater) + glm::abs(less), farthest);
    return greater - less + glm::dvec4(0, 0, 0, slack);
  };
  const glm::dmat4 rows = glm::transpose(clip_from_object);
  return {plane(rows[3], rows[0]),  plane(rows[3], -rows[0]), plane(rows[3], rows[1]),
          plane(rows[3], -rows[1]), plane(rows[3], rows[2]),  plane(rows[2], glm::dvec4(0))};
}

bool is_wholly_inside(const std::array<glm::dvec4, 6>& planes, const Bounds& box) {
  return std::ranges::all_of(planes, [&](const glm::dvec4& plane) { return plane.w >= box.support(-plane); });
}

void append(const IdRange& range, IdRanges& ranges) {
  if (!ranges.empty() && ranges.back().end == range.first) {
    ranges.back().end = range.end;
  } else {
    ranges.push_back(range);
  }
}

}  // namespace

ClusterTree::ClusterTree(const Vertex* vertices, std::span<const uint32_t> indices) {
  const auto add_level = [this](size_t parts, size_t parts_in_box, const auto& part) {
    Buffer<Box> boxes(block_count(parts, parts_in_box));
    for_blocks(boxes.size(), kBlockSize / kClusterTriangles, [&](const Block& block) {
      for (size_t index = block.begin; index < block.end; ++index) {
        Box box = part(index * parts_in_box);
        for (size_t next = index * parts_in_box + 1; next < std::min((index + 1) * parts_in_box, parts);
             ++next)
          box = {glm::min(box.min, part(next).min), glm::max(box.max, part(next).max)};
        boxes[index] = box;
      }
    });
    levels_.push_back(std::move(boxes));
  };
  add_level(indices.size(), 3 * kClusterTriangles, [&](size_t corner) {
    return Box{vertices[indices[corner]].position, vertices[indices[corner]].position};
  });
  while (levels_.back().size() > 1)
    add_level(levels_.back().size(), kBranches, [this](size_t index) { return levels_.back()[index]; });
}

void ClusterTree::add_inside(const std::array<glm::dvec4, 6>& planes, const IdRange& ids,
                             IdRanges& ranges) const {
  const auto visit = [&](const auto& self, size_t level, size_t index) -> void {
    const Bounds box = levels_[level][index];
    if (!may_be_inside(planes, box)) return;
    if (level == 0 || is_wholly_inside(planes, box)) {
      const auto id_at = [&](size_t node) {
        return static_cast<uint32_t>(
            std::min<size_t>(ids.first + (node * kClusterTriangles << kBranchBits * level), ids.end));
      };
      return append({id_at(index), id_at(index + 1)}, ranges);
    }
    const size_t end = std::min((index + 1) * kBranches, levels_[level - 1].size());
    for (size_t child = index * kBranches; child < end; ++child) self(self, level - 1, child);
  };
  visit(visit, levels_.size() - 1, 0);
}

const ClusterTree* ClusterCuller::tree_for(const PlacedCall& call) {
  const Draw& draw = *call.call.draw;
  if (call.strokes) return nullptr;
  const bool is_reordered = call.call.indices.data() != draw.indices().data();
  if (call.end_id - call.first_id < kLeastClusteredTriangles || is_reordered) return nullptr;
  const Bounds& box = draw.support_bounds->bounds();
  if (is_wholly_inside(clip_planes(call.clip_from_object, box), box)) return nullptr;
  const auto [found, is_new] =
      entries_.try_emplace({draw.mesh.get(), draw.subset.get()}, Entry{draw.mesh, draw.subset});
  if (is_new) return nullptr;
  std::optional<ClusterTree>& tree = found->second.tree;
  if (!tree) tree.emplace(call.vertices, call.call.indices);
  return &*tree;
}

IdRanges ClusterCuller::cull(std::span<const PlacedCall> calls) {
  std::erase_if(entries_, [](const auto& pair) {
    return pair.second.mesh.expired() || (pair.first.second && pair.second.subset.expired());
  });
  IdRanges ranges;
  for (const PlacedCall& call : calls) {
    const IdRange ids{call.first_id, call.end_id};
    if (const ClusterTree* tree = tree_for(call)) {
      tree->add_inside(clip_planes(call.clip_from_object, tree->bounds()), ids, ranges);
    } else {
      append(ids, ranges);
    }
  }
  return ranges;
}

uint32_t id_count(const IdRanges& ranges) {
  uint32_t count = 0;
  for (const IdRange& range : ranges) count += range.end - range.first;
  return count;
}

std::vector<IdRanges> split_evenly(const IdRanges& ranges, size_t count) {
  const uint64_t total = id_count(ranges);
  std::vector<IdRanges> shares(count);
  uint64_t placed = 0;
  size_t share = 0;
  for (IdRange range : ranges) {
    while (range.first < range.end) {
      while (placed == total * (share + 1) / count) ++share;
      const uint64_t room = total * (share + 1) / count - placed;
      const auto taken = static_cast<uint32_t>(std::min<uint64_t>(room, range.end - range.first));
      shares[share].push_back({range.first, range.first + taken});
      range.first += taken;
      placed += taken;
    }
  }
  return shares;
}

}  // namespace diorama::software
