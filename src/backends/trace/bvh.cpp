#include "backends/trace/bvh.h"

#include <algorithm>
#include <bit>
#include <vector>

#include "backends/trace/binary_tree.h"
#include "base/limits.h"
#include "base/parallel.h"
#include "frame/view.h"

namespace diorama::trace {
namespace {

static_assert(limits::kTriangles < 1 << 27 && 2 * limits::kPoints < 1 << 27, "a link's index is too narrow");

// Of a box's size along each axis. The triangle test rounds in step with the length of an edge, and must not
// accept a ray that the box turned away.
constexpr float kBoxPadding = 1.0f / (1 << 20);

BvhNode childless_node() {
  BvhNode node{};
  for (size_t plane = 0; plane < node.planes.size(); ++plane)
    node.planes[plane].fill(plane % 2 == 0 ? Box::kHuge : -Box::kHuge);
  for (int slot = 0; slot < kBvhWidth; ++slot) node.orders[slot] = slot * 011111111;
  return node;
}

// Makes wide nodes of a binary tree, each by opening its largest child until it is full.
class Collapser {
 public:
  explicit Collapser(Bvh& bvh) : bvh_(bvh) {}

  // Returns the size of the stack that it needs.
  template <class LeafLink>
  int add_node(const BinaryNode& top, const LeafLink& leaf_link) {
    Children children{{&top}, 1};
    while (children.count < kBvhWidth && open_largest(children)) {
    }
    const size_t index = bvh_.nodes.size();
    bvh_.nodes.emplace_back();
    BvhNode node = childless_node();
    for (int signs = 0; signs < 8; ++signs) order(top, children, signs, 0, node);
    int deepest = 0;
    for (int slot = 0; slot < children.count; ++slot) {
      const BinaryNode& child = *children.nodes[slot];
      set_box(child.box, slot, node);
      node.children[slot] = child.is_leaf()
                                ? leaf_link(child)
                                : Link::to(LinkKind::node, static_cast<uint32_t>(bvh_.nodes.size()));
      if (!child.is_leaf()) deepest = std::max(deepest, add_node(child, leaf_link));
    }
    bvh_.nodes[index] = node;
    return children.count + deepest;
  }

 private:
  struct Children {
    std::array<const BinaryNode*, kBvhWidth> nodes;
    int count;
  };

  static bool open_largest(Children& children) {
    const BinaryNode** largest = nullptr;
    for (const BinaryNode*& child : std::span(children.nodes).first(children.count)) {
      if (!child->is_leaf() && (!largest || child->box.half_area() > (*largest)->box.half_area()))
        largest = &child;
    }
    if (!largest) return false;
    children.nodes[children.count++] = (*largest)->children[1];
    *largest = (*largest)->children[0];
    return true;
  }

  // Gives the slots under `from` the ranks from `rank` on, and returns the next.
  static int order(const BinaryNode& from, const Children& children, int signs, int rank, BvhNode& node) {
    const auto slot = static_cast<int>(std::ranges::find(children.nodes, &from) - children.nodes.begin());
    if (slot < children.count) {
      node.orders[rank] = (node.orders[rank] & ~(7 << 3 * signs)) | slot << 3 * signs;
      return rank + 1;
    }
    const int nearer = signs >> from.axis & 1;
    rank = order(*from.children[1 - nearer], children, signs, rank, node);
    return order(*from.children[nearer], children, signs, rank, node);
  }

  static void set_box(const Box& box, int slot, BvhNode& node) {
    const Float4 padding = (box.high - box.low) * kBoxPadding;
    for (int axis = 0; axis < 3; ++axis) {
      node.planes[2 * axis][slot] = box.low[axis] - padding[axis];
      node.planes[2 * axis + 1][slot] = box.high[axis] + padding[axis];
    }
  }

  Bvh& bvh_;
};

// Of a mesh in its BVH. The triangle test multiplies lengths, which floats can do from 2^-63 to 2^63. This
// leaves room for a distant ray's origin above, and below for a model whose size is set by a far stray.
constexpr double kLocalSize = 0x1p30;

// From a mesh's vertices to those of its BVH.
class LocalSpace {
 public:
  LocalSpace(std::span<const Vertex> vertices, const glm::dmat3& linear) : linear_(linear) {
    std::vector<Bounds> parts(block_count(vertices.size()));
    for_blocks(vertices.size(), kBlockSize, [&](const Block& block) {
      Bounds part;
      for (size_t index = block.begin; index < block.end; ++index)
        part.add(linear * vertices[index].position);
      parts[block.index] = part;
    });
    Bounds all;
    for (const Bounds& part : parts) all.add(part);
    // Floats within a factor of two of each other have an exact difference (Sterbenz 1974).
    for (int axis = 0; axis < 3; ++axis) {
      if (all.min[axis] >= all.size()[axis]) origin_[axis] = all.min[axis];
      if (-all.max[axis] >= all.size()[axis]) origin_[axis] = all.max[axis];
    }
    scale_ = scale_for(largest_component(all.size())) * kLocalSize;
    bounds_ = {(all.min - origin_) * scale_, (all.max - origin_) * scale_};
  }

  glm::vec3 operator()(const Vertex& vertex) const { return (linear_ * vertex.position - origin_) * scale_; }
  glm::dmat4 inverse() const { return translation(origin_) * scaling(glm::dvec3(1 / scale_)); }
  const Bounds& bounds() const { return bounds_; }

 private:
  glm::dmat3 linear_;
  glm::dvec3 origin_{0};
  double scale_ = 1;
  Bounds bounds_;
};

constexpr float kFarthest = 1e12f;  // keeps areas finite

Box box_of(const NumberedTriangle& triangle) {
  Box box;
  for (const glm::vec3& corner : triangle.corners) box.add(corner);
  return box;
}

// Sorts triangles into leaves. `triangle_at` gives the NumberedTriangle at an index.
template <class TriangleAt>
class LeafBuilder {
 public:
  LeafBuilder(size_t count, const TriangleAt& triangle_at) : count_(count), triangle_at_(triangle_at) {}

  // Calls use(root) on their binary tree, which must call add_leaf for each leaf, and then fills `words`.
  template <class Use>
  void build(Buffer<float>& words, const Use& use) {
    // The boxes and the tree are freed before the leaves take their memory.
    Buffer<uint32_t> order(count_);
    {
      Buffer<BoxedItem> items(count_);
      for_each_index(count_, [&](size_t index) {
        items[index] = {box_of(triangle_at_(index)), static_cast<uint32_t>(index)};
      });
      use(BinaryTree(items, kBvhWidth).root());
      for_each_index(count_, [&](size_t place) { order[place] = items[place].number(); });
    }
    words.resize(kWordsPerTriangle * count_ + kBvhWidth);  // a whole vector is read from any row
    std::fill(words.end() - kBvhWidth, words.end(), 0.0f);
    for_each_index(leaves_.size(), [&](size_t index) {
      const Link leaf = leaves_[index];
      for (uint32_t column = 0; column < leaf.count(); ++column) {
        const NumberedTriangle triangle = triangle_at_(order[leaf.index() + column]);
        float* first = &words[size_t{kWordsPerTriangle} * leaf.index() + column];
        for (int row = 0; row < 9; ++row) first[row * leaf.count()] = triangle.corners[row % 3][row / 3];
        first[9 * leaf.count()] = std::bit_cast<float>(triangle.number);
      }
    });
  }

  Link add_leaf(const BinaryNode& leaf) {
    return leaves_.emplace_back(Link::to(LinkKind::triangles, leaf.first, leaf.count));
  }

 private:
  size_t count_;
  const TriangleAt& triangle_at_;
  std::vector<Link> leaves_;
};

template <class Visit>
void for_each_leaf(const BinaryNode& node, const Visit& visit) {
  if (node.is_leaf()) return visit(node);
  for (const BinaryNode* child : node.children) for_each_leaf(*child, visit);
}

}  // namespace

MeshBvh build_mesh_bvh(std::span<const Vertex> vertices, std::span<const uint32_t> indices,
                       const glm::dmat3& linear) {
  const LocalSpace to_local(vertices, linear);
  const auto triangle_at = [&](size_t index) {
    const auto corner = [&](size_t place) { return to_local(vertices[indices[3 * index + place]]); };
    return NumberedTriangle{{corner(0), corner(1), corner(2)}, static_cast<uint32_t>(index)};
  };
  MeshBvh bvh;
  bvh.mesh_from_local = to_local.inverse();
  bvh.bounds = to_local.bounds();
  LeafBuilder leaves(indices.size() / 3, triangle_at);
  leaves.build(bvh.triangles, [&](const BinaryNode& root) {
    bvh.stack_size =
        Collapser(bvh).add_node(root, [&](const BinaryNode& leaf) { return leaves.add_leaf(leaf); });
  });
  return bvh;
}

Bvh build_top_bvh(std::span<const BoxedInstance> instances, std::span<const NumberedTriangle> loose) {
  constexpr double kRounding = 1.0 / (1 << 22);
  const auto within_reach = [](const glm::dvec3& point) {
    return glm::clamp(glm::vec3(point), -kFarthest, kFarthest);
  };
  Bvh bvh;
  Buffer<BoxedItem> items;
  std::vector<Link> links;
  const auto add_item = [&](const Box& box, Link link) {
    items.push_back({box, static_cast<uint32_t>(links.size())});
    links.push_back(link);
  };
  for (const auto& [bounds, number] : instances) {
    Box box;
    box.add(within_reach(bounds.min - glm::abs(bounds.min) * kRounding));
    box.add(within_reach(bounds.max + glm::abs(bounds.max) * kRounding));
    add_item(box, Link::to(LinkKind::instance, number));
  }
  const auto triangle_at = [&](size_t index) {
    NumberedTriangle triangle = loose[index];
    for (glm::vec3& corner : triangle.corners) corner = within_reach(corner);
    return triangle;
  };
  LeafBuilder leaves(loose.size(), triangle_at);
  if (!loose.empty()) {
    leaves.build(bvh.triangles, [&](const BinaryNode& root) {
      for_each_leaf(root, [&](const BinaryNode& leaf) { add_item(leaf.box, leaves.add_leaf(leaf)); });
    });
  }
  if (items.empty()) return {{childless_node()}, {}};
  bvh.stack_size = Collapser(bvh).add_node(
      BinaryTree(items, 1).root(), [&](const BinaryNode& leaf) { return links[items[leaf.first].number()]; });
  return bvh;
}

}  // namespace diorama::trace
