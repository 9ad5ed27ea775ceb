#pragma once

#include <bit>
#include <cstdint>
#include <span>

#include "model/mesh.h"

namespace diorama {

// Equal for equal positions, 0 and -0 too. The high bits are the well-mixed ones.
inline uint64_t hash_position(const glm::vec3& position) {
  const auto bits = [&](int axis) { return uint64_t{std::bit_cast<uint32_t>(position[axis] + 0.0F)}; };
  const uint64_t mixed = (bits(0) | bits(1) << 32) * 0x9E3779B97F4A7C15 + bits(2) * 0xC2B2AE3D27D4EB4F;
  return (mixed ^ mixed >> 32) * 0xD6E8FEB86659FD93;
}

// For each position, the lowest index of a position that is exactly equal to it.
Buffer<uint32_t> weld(std::span<const glm::vec3> positions);

// The corners that meet at each welded position, as linked lists in no particular order.
struct CornerLists {
  Buffer<uint32_t> first;  // one a position
  Buffer<uint32_t> next;   // one a corner; kNoIndex ends a list
};

CornerLists list_corners(std::span<const uint32_t> corners, std::span<const uint32_t> welded);

}  // namespace diorama
