// Bounding volume hierarchies with eight children to a node: one for each mesh, under one for the instances.
#pragma once

#include <array>
#include <cstdint>
#include <glm/glm.hpp>
#include <span>

#include "base/buffer.h"
#include "base/geometry.h"
#include "geometry/mesh.h"

namespace diorama::trace {

constexpr int kBvhWidth = 8;  // children of a node, and the most triangles of a leaf

// What a ray visits next.
enum class LinkKind : uint32_t { node, triangles, instance, marker };

// From the top: 2 bits of kind, 27 of index, and 3 of a leaf's triangles less one.
struct Link {
  uint32_t bits;

  static constexpr Link to(LinkKind kind, uint32_t index, uint32_t count = 1) {
    return {static_cast<uint32_t>(kind) << 30 | index << 3 | (count - 1)};
  }
  constexpr uint32_t kind() const { return bits >> 30; }
  constexpr uint32_t index() const { return bits << 2 >> 5; }
  constexpr uint32_t count() const { return (bits & 7) + 1; }
};

// A slot with no child has a box that is inside out.
struct alignas(64) BvhNode {
  std::array<std::array<float, kBvhWidth>, 6> planes;  // low x, high x, low y and so on
  std::array<Link, kBvhWidth> children;
  // Octal digit k of entry i is the slot that comes i-th, from far to near, for a ray whose direction has
  // the sign bits k (Fuetterling et al. 2017).
  std::array<int32_t, kBvhWidth> orders;
};
static_assert(sizeof(BvhNode) == 256);

// A leaf of n triangles is 10 rows of n words: x of the three corners, then y, then z, then the triangles'
// numbers. It starts at 10 times its link's index.
constexpr int kWordsPerTriangle = 10;

struct Bvh {
  Buffer<BvhNode> nodes;  // the root comes first
  Buffer<float> triangles;
  int stack_size = 0;  // the most links that a ray has waiting
};

// Vertices are moved near the origin and scaled to one size. Both steps are exact, so neighbours stay joined.
struct MeshBvh : Bvh {
  glm::dmat4 mesh_from_local{1};
  Bounds bounds;  // in local space
};

// `indices` is not empty. `linear` is first applied to the vertices, so "mesh" space is that of its results.
MeshBvh build_mesh_bvh(std::span<const Vertex> vertices, std::span<const uint32_t> indices,
                       const glm::dmat3& linear = glm::dmat3(1));

// Entering an instance costs more than testing a few triangles, so those of a small mesh lie loose in the
// top BVH. Such a triangle's number has its instance above its own bits.
constexpr int kLooseTriangleBits = 8;

struct NumberedTriangle {
  std::array<glm::vec3, 3> corners;
  uint32_t number;
};

struct BoxedInstance {
  Bounds box;
  uint32_t number;
};

// Either list may be empty.
Bvh build_top_bvh(std::span<const BoxedInstance> instances, std::span<const NumberedTriangle> loose);

}  // namespace diorama::trace
