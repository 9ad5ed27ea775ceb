#include "backends/trace/binary_tree.h"

#include <tbb/parallel_invoke.h>
#include <tbb/parallel_reduce.h>

#include <algorithm>
#include <array>
#include <limits>
#include <optional>

namespace diorama::trace {
namespace {

constexpr int kBinCount = 16;
constexpr size_t kItemsInTask = 16384;
constexpr uint32_t kLeastItemsToFork = 2048;
constexpr int kDeepestHeuristic = 48;  // below it runs are halved, which bounds the depth for any input

// Sums a run into a `Total`. Minima, maxima and counts do not depend on the order.
template <class Total>
Total summed(std::span<const BoxedItem> items, const Total& empty) {
  const auto add_run = [&](const tbb::blocked_range<size_t>& range, Total total) {
    for (size_t index = range.begin(); index < range.end(); ++index) total.add(items[index]);
    return total;
  };
  const tbb::blocked_range<size_t> all(0, items.size(), kItemsInTask);
  if (items.size() <= kItemsInTask) return add_run(all, empty);
  return tbb::parallel_reduce(all, empty, add_run, [](Total total, const Total& other) {
    total.merge(other);
    return total;
  });
}

struct Extents {
  Box boxes;
  Box centres;  // doubled

  void add(const Box& item) {
    const Float4 centre = item.low + item.high;
    merge({item, {centre, centre}});
  }
  void merge(const Extents& other) {
    boxes.add(other.boxes);
    centres.add(other.centres);
  }
};

struct Bin {
  Box box;
  uint32_t count = 0;

  void add(const Box& more, uint32_t items) {
    box.add(more);
    count += items;
  }
};

// Items that lie below `bin` along `axis` go to the first child.
struct Split {
  int axis;
  int bin;
};

// Binning (Wald 2007): items are counted in even slices of their centres' box.
class Binning {
 public:
  explicit Binning(const Box& centres) : start_(centres.low) {
    const Float4 size = centres.high - centres.low;
    for (int axis = 0; axis < 3; ++axis)
      scale_[axis] = size[axis] > 1e-30f ? kBinCount * 0.999f / size[axis] : 0;
  }

  Int4 bins_of(const Box& item) const {
    return __builtin_convertvector((item.low + item.high - start_) * scale_, Int4);
  }

  void add(const Box& item) {
    const Int4 places = bins_of(item);
    for (int axis = 0; axis < 3; ++axis) bins_[axis][places[axis]].add(item, 1);
  }

  void merge(const Binning& other) {
    for (int axis = 0; axis < 3; ++axis) {
      for (int bin = 0; bin < kBinCount; ++bin)
        bins_[axis][bin].add(other.bins_[axis][bin].box, other.bins_[axis][bin].count);
    }
  }

  // A leaf's items are tested together, so a side costs its area times the leaves that it needs.
  std::optional<Split> cheapest_split(uint32_t leaf_size) const {
    const auto cost_of = [&](const Bin& side) {
      const uint32_t leaves = (side.count + leaf_size - 1) / leaf_size;
      return leaves == 0 ? std::numeric_limits<float>::infinity()
                         : side.box.half_area() * static_cast<float>(leaves);
    };
    std::optional<Split> best;
    float least = std::numeric_limits<float>::infinity();
    for (int axis = 0; axis < 3; ++axis) {
      std::array<float, kBinCount> costs_above{};
      Bin above, below;
      for (int bin = kBinCount - 1; bin > 0; --bin) {
        above.add(bins_[axis][bin].box, bins_[axis][bin].count);
        costs_above[bin] = cost_of(above);
      }
      for (int bin = 1; bin < kBinCount; ++bin) {
        below.add(bins_[axis][bin - 1].box, bins_[axis][bin - 1].count);
        const float cost = cost_of(below) + costs_above[bin];
        if (cost < least) least = cost, best = Split{axis, bin};
      }
    }
    return best;
  }

 private:
  Float4 start_;
  Float4 scale_{};
  std::array<std::array<Bin, kBinCount>, 3> bins_{};
};

// Returns how many come first. Unlike std::partition's, the order is the same with every library.
uint32_t partition(std::span<BoxedItem> items, const Binning& binning, const Split& split) {
  uint32_t below = 0;
  for (BoxedItem& item : items) {
    const bool is_below = binning.bins_of(item)[split.axis] < split.bin;
    std::swap(item, items[below]);
    below += is_below ? 1 : 0;
  }
  return below;
}

}  // namespace

BinaryTree::BinaryTree(std::span<BoxedItem> items, uint32_t leaf_size)
    : items_(items), leaf_size_(leaf_size), root_(build(0, static_cast<uint32_t>(items.size()), 0)) {}

const BinaryNode* BinaryTree::build(uint32_t first, uint32_t count, int depth) {
  const std::span<BoxedItem> items = items_.subspan(first, count);
  const Extents extents = summed(items, Extents{});
  BinaryNode node{extents.boxes, first, count};
  if (count <= leaf_size_) return &*nodes_.push_back(node);

  uint32_t below = count / 2;
  if (depth < kDeepestHeuristic) {
    const Binning binning = summed(items, Binning(extents.centres));
    if (const std::optional<Split> split = binning.cheapest_split(leaf_size_)) {
      below = partition(items, binning, *split);
      node.axis = split->axis;
    }
  }
  const auto build_first = [&] { node.children[0] = build(first, below, depth + 1); };
  const auto build_second = [&] { node.children[1] = build(first + below, count - below, depth + 1); };
  if (count >= kLeastItemsToFork) {
    tbb::parallel_invoke(build_first, build_second);
  } else {
    build_first();
    build_second();
  }
  return &*nodes_.push_back(node);
}

}  // namespace diorama::trace
