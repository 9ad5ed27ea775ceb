#include "backends/trace/workspace.h"

#include <utility>

namespace diorama::trace {

std::span<const SortedHits::Run> SortedHits::sort(const TraceScene& scene) {
  constexpr uint32_t kFirstGroup = -kBlocked;  // the keys before it are those of kBlocked and kMissed
  counts_.resize(kFirstGroup + scene.groups.size());
  keys_.resize(hits.size());
  indices_.resize(hits.size());
  used_keys_.clear();
  for (size_t index = 0; index < hits.size(); ++index) {
    const int32_t instance = hits[index].instance;
    const uint32_t key = scene.group_keys[instance - kBlocked];
    keys_[index] = key;
    if (counts_[key]++ == 0) used_keys_.push_back(key);
  }
  runs_.clear();
  uint32_t first = 0;
  for (const uint32_t key : used_keys_) {
    const uint32_t count = std::exchange(counts_[key], first);
    if (key > 0)
      runs_.push_back(
          {key < kFirstGroup ? nullptr : &scene.groups[key - kFirstGroup], {&indices_[first], count}});
    first += count;
  }
  for (size_t index = 0; index < hits.size(); ++index)
    indices_[counts_[keys_[index]]++] = static_cast<int32_t>(index);
  for (const uint32_t key : used_keys_) counts_[key] = 0;
  return runs_;
}

}  // namespace diorama::trace
