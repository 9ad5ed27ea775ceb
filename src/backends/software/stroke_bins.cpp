#include "backends/software/stroke_bins.h"

#include <algorithm>
#include <utility>

#include "base/counting_sort.h"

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
  const auto for_each = [&](const auto& visit) {
    for (size_t index = 0; index < count; ++index) visit(waiting.tiles[index], waiting.entries[index]);
  };
  counting_sort(tile_count, block.starts, for_each, [&](size_t /*count*/) { return block.entries.data(); });
}

void StrokeBins::finish(int tile_count) {
  if (waiting_count_ > 0) sort_waiting(tile_count);
}

}  // namespace diorama::software
