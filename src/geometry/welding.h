// Finding the vertices that share a position.
#pragma once

#include <bit>
#include <cstdint>
#include <functional>
#include <span>

#include "base/parallel.h"
#include "geometry/raw_mesh.h"

namespace diorama {

// Equal for equal positions, 0 and -0 too. The high bits are the well-mixed ones.
inline uint64_t hash_position(const glm::vec3& position) {
  const auto bits = [&](int axis) { return uint64_t{std::bit_cast<uint32_t>(position[axis] + 0.0F)}; };
  const uint64_t mixed = (bits(0) | bits(1) << 32) * 0x9E3779B97F4A7C15 + bits(2) * 0xC2B2AE3D27D4EB4F;
  return (mixed ^ mixed >> 32) * 0xD6E8FEB86659FD93;
}

// For each position, the lowest index of a position that is exactly equal to it.
Buffer<uint32_t> weld(std::span<const glm::vec3> positions);

// The corners that meet at each welded position, as linked lists that run from the last to the first.
struct CornerLists {
  Buffer<uint32_t> first;  // one a position
  Buffer<uint32_t> next;   // one a corner; kNoIndex ends a list
};

CornerLists list_corners(std::span<const uint32_t> corners, std::span<const uint32_t> welded);

// For formats that repeat a position at each of its corners: sets the surface's corners and
// positions, with most repeats left out. `read` writes the positions of a block of whole triangles.
void read_corner_positions(RawMesh& raw, size_t corners,
                           const std::function<void(const Block&, glm::vec3*)>& read);

}  // namespace diorama
