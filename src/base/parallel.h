// Parallel loops whose results and errors do not depend on the number of threads.
#pragma once

#include <cstddef>
#include <functional>

namespace diorama {

// A run of items [begin, end), the `index`th of its kind.
struct Block {
  size_t index, begin, end;
};

constexpr size_t kBlockSize = 16384;  // items of light work that make a task worth its cost

constexpr size_t block_count(size_t items, size_t block_size = kBlockSize) {
  return (items + block_size - 1) / block_size;
}

// When a task throws, oneTBB cancels the loops nested in its siblings, and those return as if they were done.
// No loop in `work` is cancelled from outside, so its result is whole. What `work` throws comes out.
void run_to_end(const std::function<void()>& work);

// Runs `work` on each block of `items`, in parallel if there are several. The blocks do not depend
// on the number of threads, nor does the exception that comes out: it is the earliest block's.
void for_blocks(size_t items, size_t block_size, const std::function<void(const Block&)>& work);

template <class Work>
void for_each_index(size_t items, const Work& work) {
  for_blocks(items, kBlockSize, [&](const Block& block) {
    for (size_t i = block.begin; i < block.end; ++i) work(i);
  });
}

}  // namespace diorama
