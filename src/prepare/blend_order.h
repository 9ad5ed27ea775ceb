// Sorting blended triangles.
#pragma once

#include <span>
#include <vector>

#include "frame/draw.h"

namespace diorama {

// Triangles of one draw that follow each other.
struct BlendedRun {
  const Draw* draw = nullptr;
  size_t first_index = 0;
  size_t index_count = 0;
};

struct BlendOrder {
  Buffer<uint32_t> indices{};
  std::vector<BlendedRun> runs{};
};

// Orders triangles from back to front, in few runs. Large ones go by which side of each other they
// lie on, and small ones by the depth of their centres. None is split, so two that cut through each
// other are right on one side of the cut only.
BlendOrder order_for_blending(std::span<const Draw* const> draws, const View& view);

}  // namespace diorama
