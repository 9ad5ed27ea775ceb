#include "backends/software/stroke_bins.h"

#include <algorithm>
#include <numeric>
#include <utility>

namespace diorama::software {

int32_t* StrokeBins::waiting_room_of_thread() {
  thread_local Buffer<int32_t> room(2 * kStride);
  return room.data();
}

void StrokeBins::sort_waiting(int tile_count) {
  const size_t count = std::exchange(waiting_count_, 0);
  const Room waiting = room();
  if (block_count_ == blocks_.size()) blocks_.emplace_back();
  Block& block = blocks_[block_count_++];
  // With a little to spare, or one more entry in the next frame would double it.
  if (block.entries.size() < count + kMostAtOnce)
    block.entries = Buffer<int32_t>(count + count / 16 + kMostAtOnce);
  std::fill_n(&block.entries[count], kMostAtOnce, 0);
  // Counts sit two places up, so that placing the entries leaves each tile's start in its own.
  block.starts.assign(tile_count + 2, 0);
  for (size_t index = 0; index < count; ++index) ++block.starts[waiting.tiles[index] + 2];
  std::partial_sum(block.starts.begin(), block.starts.end(), block.starts.begin());
  for (size_t index = 0; index < count; ++index)
    block.entries[block.starts[waiting.tiles[index] + 1]++] = waiting.entries[index];
}

void StrokeBins::finish(int tile_count) {
  if (waiting_count_ > 0) sort_waiting(tile_count);
}

}  // namespace diorama::software
