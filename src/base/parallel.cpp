#include "base/parallel.h"

#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>
#include <atomic>
#include <exception>
#include <vector>

#include "base/contract.h"

namespace diorama {

void run_to_end(const std::function<void()>& work) {
  tbb::task_group_context context(tbb::task_group_context::isolated);
  const auto run = [&](int /*only*/) { work(); };
  tbb::parallel_for(0, 1, run, context);
}

void for_blocks(size_t items, size_t block_size, const std::function<void(const Block&)>& work) {
  DIORAMA_ASSERT(block_size > 0);
  const size_t blocks = block_count(items, block_size);
  if (blocks == 1) work({0, 0, items});
  if (blocks <= 1) return;

  std::vector<std::exception_ptr> failures(blocks);
  std::atomic<size_t> failed = blocks;  // any block that failed: later ones no longer matter
  const auto run = [&](size_t index) {
    if (index > failed) return;
    try {
      work({index, index * block_size, std::min(items, (index + 1) * block_size)});
    } catch (...) {
      failures[index] = std::current_exception();
      failed = index;
    }
  };
  // Isolated, so that a caller's lock is never met again by a task that this thread picks up while it waits.
  run_to_end([&] { tbb::this_task_arena::isolate([&] { tbb::parallel_for(size_t{0}, blocks, run); }); });
  for (const std::exception_ptr& failure : failures) {
    if (failure) std::rethrow_exception(failure);
  }
}

}  // namespace diorama
