#include "geometry/welding.h"

#include <tbb/task_arena.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <bit>
#include <utility>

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

// Each thread links the corners of its own share of the positions, so it needs no atomics. Meshes
// mostly keep neighbours together, which lets it pass over most blocks of corners.
CornerLists list_corners(std::span<const uint32_t> corners, std::span<const uint32_t> welded) {
  std::vector<std::pair<uint32_t, uint32_t>> reach(
      block_count(corners.size()));  // lowest and highest position
  for_blocks(corners.size(), kBlockSize, [&](const Block& block) {
    uint32_t lowest = kNoIndex;
    uint32_t highest = 0;
    for (size_t corner = block.begin; corner < block.end; ++corner) {
      lowest = std::min(lowest, welded[corners[corner]]);
      highest = std::max(highest, welded[corners[corner]]);
    }
    reach[block.index] = {lowest, highest};
  });

  CornerLists lists{no_indices(welded.size()), Buffer<uint32_t>(corners.size())};
  const size_t share =
      std::max(kBlockSize, block_count(welded.size(), tbb::this_task_arena::max_concurrency()));
  for_blocks(welded.size(), share, [&](const Block& own) {
    for (size_t block = 0; block < reach.size(); ++block) {
      if (reach[block].second < own.begin || reach[block].first >= own.end) continue;
      const size_t end = std::min(corners.size(), (block + 1) * kBlockSize);
      for (size_t corner = block * kBlockSize; corner < end; ++corner) {
        const uint32_t position = welded[corners[corner]];
        if (position >= own.begin && position < own.end)
          lists.next[corner] = std::exchange(lists.first[position], corner);
      }
    }
  });
  return lists;
}

// A small cache finds most repeats, as they lie close together.
void read_corner_positions(RawMesh& raw, size_t corners,
                           const std::function<void(const Block&, glm::vec3*)>& read) {
  constexpr int kCacheBits = 13;
  constexpr size_t kCornersABlock = 3 * kBlockSize;
  std::vector<Buffer<glm::vec3>> kept(block_count(corners, kCornersABlock));
  raw.corners.resize(corners);
  for_blocks(corners, kCornersABlock, [&](const Block& block) {
    Buffer<glm::vec3> positions(block.end - block.begin);
    read(block, positions.data());
    std::array<uint16_t, 1 << kCacheBits> cache{};
    uint16_t count = 0;
    for (size_t i = 0; i < positions.size(); ++i) {
      uint16_t& cached = cache[hash_position(positions[i]) >> (64 - kCacheBits)];
      if (count == 0 || positions[cached] != positions[i]) {
        cached = count++;
        positions[cached] = positions[i];
      }
      raw.corners[block.begin + i] = cached;
    }
    kept[block.index].resize(count);
    std::copy_n(positions.begin(), count, kept[block.index].begin());
  });

  std::vector<uint32_t> starts(kept.size() + 1);
  for (size_t i = 0; i < kept.size(); ++i) starts[i + 1] = starts[i] + kept[i].size();
  raw.positions.resize(starts.back());
  for_blocks(corners, kCornersABlock, [&](const Block& block) {
    std::ranges::copy(kept[block.index], &raw.positions[starts[block.index]]);
    for (size_t corner = block.begin; corner < block.end; ++corner)
      raw.corners[corner] += starts[block.index];
  });
}

}  // namespace diorama
