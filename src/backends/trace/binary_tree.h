// A binary tree over boxes, split by the surface area heuristic.
#pragma once

#include <tbb/concurrent_vector.h>

#include <cstdint>
#include <glm/glm.hpp>
#include <span>

#include "base/short_vectors.h"

namespace diorama::trace {

// The last element of each corner is not used.
struct Box {
  static constexpr float kHuge = 1e30f;

  Float4 low{kHuge, kHuge, kHuge, 0};
  Float4 high{-kHuge, -kHuge, -kHuge, 0};

  void add(const Box& other) {
    low = other.low < low ? other.low : low;
    high = other.high > high ? other.high : high;
  }
  void add(const glm::vec3& point) {
    const Float4 corner{point.x, point.y, point.z, 0};
    add({corner, corner});
  }
  // Of a box that is not empty.
  float half_area() const {
    const Float4 size = high - low;
    return size[0] * size[1] + size[2] * (size[0] + size[1]);
  }
};

// A box that stands for a triangle or an instance. Its number lies in the spare elements, as two halves
// that floats hold exactly.
struct BoxedItem : Box {
  BoxedItem() = default;
  BoxedItem(const Box& box, uint32_t number) : Box(box) {
    low[3] = static_cast<float>(number & 0xffff);
    high[3] = static_cast<float>(number >> 16);
  }

  uint32_t number() const { return static_cast<uint32_t>(low[3]) | static_cast<uint32_t>(high[3]) << 16; }
};

struct BinaryNode {
  Box box;
  uint32_t first = 0;  // its run of the items
  uint32_t count = 0;
  int axis = 0;                     // along which the first child comes before the second
  const BinaryNode* children[2]{};  // null in a leaf

  bool is_leaf() const { return children[0] == nullptr; }
};

class BinaryTree {
 public:
  // Reorders `items`, which is not empty, so that each leaf has a run of at most `leaf_size`. It is built
  // in parallel, and is the same with any number of threads.
  BinaryTree(std::span<BoxedItem> items, uint32_t leaf_size);

  const BinaryNode& root() const { return *root_; }

 private:
  const BinaryNode* build(uint32_t first, uint32_t count, int depth);

  std::span<BoxedItem> items_;
  uint32_t leaf_size_;
  tbb::concurrent_vector<BinaryNode> nodes_;
  const BinaryNode* root_;
};

}  // namespace diorama::trace
