#include "model/welding.h"

#include <atomic>

#include "model/parallel.h"
#include "model/surface.h"

namespace diorama {
namespace {

Buffer<uint32_t> no_indices(size_t count) {
  Buffer<uint32_t> indices(count);
  for_each_index(count, [&](size_t i) { indices[i] = kNoIndex; });
  return indices;
}

// Tries to leave the lowest index of its position in `slot`. False if another position has the slot.
bool claim(uint32_t& slot, uint32_t index, std::span<const glm::vec3> positions) {
  const std::atomic_ref owner(slot);
  uint32_t seen = owner.load(std::memory_order_relaxed);
  while (seen == kNoIndex || positions[seen] == positions[index]) {
    if (seen < index || owner.compare_exchange_weak(seen, index, std::memory_order_relaxed)) return true;
  }
  return false;
}

}  // namespace

// Threads share one open-addressed table. Which slot a position gets depends on their timing, but
// the index that ends up in it does not.
Buffer<uint32_t> weld(std::span<const glm::vec3> positions) {
  const int bits = std::bit_width(positions.size() * 3 / 2 + 1);
  Buffer<uint32_t> table = no_indices(size_t{1} << bits);
  Buffer<uint32_t> welded(positions.size());  // slots at first
  for_blocks(positions.size(), kBlockSize, [&](const Block& block) {
    constexpr size_t kAhead = 16;  // slots are scattered, so they are fetched early
    for (size_t i = block.begin; i < block.end; ++i) welded[i] = hash_position(positions[i]) >> (64 - bits);
    for (size_t i = block.begin; i < block.end; ++i) {
      if (i + kAhead < block.end) __builtin_prefetch(&table[welded[i + kAhead]], 1);
      uint32_t& slot = welded[i];
      if (!is_finite(positions[i])) slot = kNoIndex;
      while (slot != kNoIndex && !claim(table[slot], i, positions)) slot = (slot + 1) & (table.size() - 1);
    }
  });
  for_each_index(positions.size(),
                 [&](size_t i) { welded[i] = welded[i] == kNoIndex ? i : table[welded[i]]; });
  return welded;
}

CornerLists list_corners(std::span<const uint32_t> corners, std::span<const uint32_t> welded) {
  CornerLists lists{no_indices(welded.size()), Buffer<uint32_t>(corners.size())};
  for_each_index(corners.size(), [&](size_t corner) {
    const std::atomic_ref first(lists.first[welded[corners[corner]]]);
    lists.next[corner] = first.exchange(corner, std::memory_order_relaxed);
  });
  return lists;
}

}  // namespace diorama
