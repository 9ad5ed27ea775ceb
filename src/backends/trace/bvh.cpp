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

// Of a box's size. The triangle test rounds in step with the length of an edge, and must not accept a ray
// that the box turned away.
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
    const Float4 size = box.high - box.low;
    const float padding = std::max({size[0], size[1], size[2]}) * kBoxPadding;
    for (int axis = 0; axis < 3; ++axis) {
      node.planes[2 * axis][slot] = box.low[axis] - padding;
      node.planes[2 * axis + 1][slot] = box.high[axis] + padding;
    }
  }

  Bvh& bvh_;
};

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
    scale_ = scale_for(largest_component(all.size()));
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

}  // namespace

MeshBvh build_mesh_bvh(std::span<const Vertex> vertices, std::span<const uint32_t> indices,
                       const glm::dmat3& linear) {
  const LocalSpace to_local(vertices, linear);
  const auto corner_of = [&](size_t triangle, int corner) {
    return to_local(vertices[indices[3 * triangle + corner]]);
  };
  const size_t count = indices.size() / 3;
  MeshBvh bvh;
  bvh.mesh_from_local = to_local.inverse();
  bvh.bounds = to_local.bounds();

  // The boxes and the binary tree are freed before the leaves take their memory.
  std::vector<Link> leaves;
  Buffer<uint32_t> numbers(count);
  {
    Buffer<BoxedItem> items(count);
    for_each_index(count, [&](size_t triangle) {
      Box box;
      for (int corner = 0; corner < 3; ++corner) box.add(corner_of(triangle, corner));
      items[triangle] = {box, static_cast<uint32_t>(triangle)};
    });
    bvh.stack_size =
        Collapser(bvh).add_node(BinaryTree(items, kBvhWidth).root(), [&](const BinaryNode& leaf) {
          return leaves.emplace_back(Link::to(LinkKind::triangles, leaf.first, leaf.count));
        });
    for_each_index(count, [&](size_t place) { numbers[place] = items[place].number(); });
  }

  bvh.triangles.resize(kWordsPerTriangle * count + kBvhWidth);  // a whole vector is read from any row
  std::fill(bvh.triangles.end() - kBvhWidth, bvh.triangles.end(), 0.0f);
  for_each_index(leaves.size(), [&](size_t index) {
    const Link leaf = leaves[index];
    for (uint32_t column = 0; column < leaf.count(); ++column) {
      const uint32_t triangle = numbers[leaf.index() + column];
      float* words = &bvh.triangles[size_t{kWordsPerTriangle} * leaf.index() + column];
      for (int corner = 0; corner < 3; ++corner) {
        const glm::vec3 position = corner_of(triangle, corner);
        for (int axis = 0; axis < 3; ++axis) words[(3 * axis + corner) * leaf.count()] = position[axis];
      }
      words[9 * leaf.count()] = std::bit_cast<float>(triangle);
    }
  });
  return bvh;
}

Bvh build_instance_bvh(std::span<const Bounds> boxes) {
  constexpr double kRounding = 1.0 / (1 << 22);
  constexpr double kFarthest = 1e12;  // keeps areas finite
  if (boxes.empty()) return {{childless_node()}};
  Buffer<BoxedItem> items(boxes.size());
  for_each_index(boxes.size(), [&](size_t index) {
    const auto& [low, high] = boxes[index];
    Box box;
    box.add(glm::clamp(low - glm::abs(low) * kRounding, -kFarthest, kFarthest));
    box.add(glm::clamp(high + glm::abs(high) * kRounding, -kFarthest, kFarthest));
    items[index] = {box, static_cast<uint32_t>(index)};
  });
  Bvh bvh;
  bvh.stack_size = Collapser(bvh).add_node(BinaryTree(items, 1).root(), [&](const BinaryNode& leaf) {
    return Link::to(LinkKind::instance, items[leaf.first].number());
  });
  return bvh;
}

}  // namespace diorama::trace
