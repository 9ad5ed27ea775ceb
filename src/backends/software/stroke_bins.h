// The lines and points that may touch each tile, in four bytes each.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "base/buffer.h"

namespace diorama::software {

// A stroke goes by the id of its first triangle. Strokes are sorted a block at a time, while that is in the
// cache. A tile's draw calls come in the order that they were added.
class StrokeBins {
 public:
  static constexpr int kMostAtOnce = 32;

  struct Block {
    Buffer<int32_t> ids;
    std::vector<uint32_t> starts;

    std::span<const int32_t> of_tile(int tile) const {
      return {ids.data() + starts[tile], ids.data() + starts[tile + 1]};
    }
  };

  // Room for kMostAtOnce strokes, and the tile of each.
  struct Room {
    int32_t* ids;
    int32_t* tiles;
  };

  void clear() { block_count_ = waiting_count_ = 0; }

  Room room() {
    if (waiting_.empty()) waiting_.resize(2 * kStride);
    return {&waiting_[waiting_count_], &waiting_[kStride + waiting_count_]};
  }

  // Takes the first `count` of what was written to the room.
  void add(int count, int tile_count) {
    waiting_count_ += count;
    if (waiting_count_ >= kInBlock) sort_waiting(tile_count);
  }

  // After the last stroke.
  void finish(int tile_count);

  std::span<const Block> blocks() const { return {blocks_.data(), block_count_}; }

 private:
  static constexpr size_t kInBlock = 1 << 16;
  static constexpr size_t kStride = kInBlock + kMostAtOnce;

  void sort_waiting(int tile_count);

  Buffer<int32_t> waiting_;  // ids, and from kStride on their tiles
  size_t waiting_count_ = 0;
  std::vector<Block> blocks_;
  size_t block_count_ = 0;
};

}  // namespace diorama::software
