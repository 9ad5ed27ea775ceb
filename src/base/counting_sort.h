// Grouping items by a small whole key, in linear time.
#pragma once

#include <cstddef>
#include <numeric>

namespace diorama {

// A stable counting sort. for_each(visit) is called twice, and calls visit(key, item) for the same items each
// time. room(count) returns where they go. Key k's run is then from starts[k] up to starts[k + 1].
template <class Starts, class ForEach, class Room>
void counting_sort(size_t key_count, Starts& starts, const ForEach& for_each, const Room& room) {
  // Counts sit two places up, so that placing the items leaves each key's start in its own.
  starts.assign(key_count + 2, 0);
  for_each([&](size_t key, const auto& /*item*/) { ++starts[key + 2]; });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  auto* const sorted = room(size_t{starts.back()});
  for_each([&](size_t key, const auto& item) { sorted[starts[key + 1]++] = item; });
  starts.pop_back();
}

}  // namespace diorama
