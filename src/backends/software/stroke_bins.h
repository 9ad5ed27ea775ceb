// The lines and points that may touch each tile.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "base/buffer.h"

namespace diorama::software {

// Strokes of one draw call: for each bit set in `lanes`, the one that many after the stroke whose first
// triangle is `first`.
struct StrokePacket {
  int32_t first;
  uint32_t lanes;
};

// An entry is four bytes: the id of a stroke's first triangle, or the complement of a packet's number.
// Entries are sorted a block at a time, while that is in the cache. A tile's stay in the order that they were
// added.
class StrokeBins {
 public:
  static constexpr int kMostAtOnce = 32;

  struct Block {
    Buffer<int32_t> entries;  // kMostAtOnce more may be read
    std::vector<uint32_t> starts;

    std::span<const int32_t> of_tile(int tile) const {
      return {entries.data() + starts[tile], entries.data() + starts[tile + 1]};
    }
  };

  // Room for kMostAtOnce entries, and the tile of each.
  struct Room {
    int32_t* entries;
    int32_t* tiles;
  };

  void clear() {
    block_count_ = waiting_count_ = 0;
    waiting_ = nullptr;
    packets_.clear();
  }

  Room room() {
    if (!waiting_) waiting_ = waiting_room_of_thread();
    return {&waiting_[waiting_count_], &waiting_[kStride + waiting_count_]};
  }

  // Takes the first `count` of what was written to the room.
  void add(int count, int tile_count) {
    waiting_count_ += count;
    if (waiting_count_ >= kInBlock) sort_waiting(tile_count);
  }

  void add(const StrokePacket& packet, int tile, int tile_count) {
    const Room next = room();
    *next.entries = ~static_cast<int32_t>(packets_.size());
    *next.tiles = tile;
    packets_.push_back(packet);
    add(1, tile_count);
  }

  // After the last entry. From clear to here, one thread fills these bins and no others.
  void finish(int tile_count);

  std::span<const Block> blocks() const { return {blocks_.data(), block_count_}; }
  StrokePacket strokes_of(int32_t entry) const {
    return entry < 0 ? packets_[~entry] : StrokePacket{entry, 1};
  }

 private:
  static constexpr size_t kInBlock = 1 << 16;
  static constexpr size_t kStride = kInBlock + kMostAtOnce;

  static int32_t* waiting_room_of_thread();
  void sort_waiting(int tile_count);

  int32_t* waiting_ = nullptr;  // entries, and from kStride on their tiles
  size_t waiting_count_ = 0;
  std::vector<StrokePacket> packets_;
  std::vector<Block> blocks_;
  size_t block_count_ = 0;
};

}  // namespace diorama::software
