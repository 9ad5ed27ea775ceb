#include "backends/software/stroke_bins.h"

#include <numeric>
#include <utility>

namespace diorama::software {

// A counting sort. Strokes in a row mostly fall in one tile, and each would wait for the last to be counted,
// so the block is taken in parts side by side.
void StrokeBins::sort_waiting(int tile_count) {
  constexpr size_t kParts = 4;
  const size_t count = std::exchange(waiting_count_, 0);
  const int32_t* ids = waiting_.data();
  const int32_t* tiles = &waiting_[kStride];
  std::vector<uint32_t> places(kParts * tile_count + 1);
  const auto for_each_stroke = [&](const auto& visit) {
    const size_t length = count / kParts;
    for (size_t step = 0; step < length; ++step) {
#pragma GCC unroll 4
      for (size_t part = 0; part < kParts; ++part)
        visit(ids[part * length + step], places[kParts * tiles[part * length + step] + part]);
    }
    for (size_t index = kParts * length; index < count; ++index)
      visit(ids[index], places[kParts * tiles[index] + kParts - 1]);
  };
  for_each_stroke([](int32_t /*id*/, uint32_t& place) { ++place; });
  std::exclusive_scan(places.begin(), places.end(), places.begin(), 0U);

  if (block_count_ == blocks_.size()) blocks_.emplace_back();
  Block& block = blocks_[block_count_++];
  block.starts.resize(tile_count + 1);
  for (size_t tile = 0; tile < block.starts.size(); ++tile) block.starts[tile] = places[kParts * tile];
  block.ids.clear();
  block.ids.resize(count);
  for_each_stroke([sorted = block.ids.data()](int32_t id, uint32_t& place) { sorted[place++] = id; });
}

// There are several bins for each thread, so none keeps its waiting room.
void StrokeBins::finish(int tile_count) {
  if (waiting_count_ > 0) sort_waiting(tile_count);
  waiting_ = Buffer<int32_t>();
}

}  // namespace diorama::software
