// Shielding work from the failure of a task beside it.
#pragma once

#include <tbb/parallel_for.h>

#include <functional>

namespace diorama {

// When a task throws, oneTBB cancels the loops nested in its siblings, and those return as if they were done.
// No loop in `work` is cancelled from outside, so its result is whole. What `work` throws comes out.
inline void run_to_end(const std::function<void()>& work) {
  tbb::task_group_context context(tbb::task_group_context::isolated);
  const auto run = [&](int /*only*/) { work(); };
  tbb::parallel_for(0, 1, run, context);
}

}  // namespace diorama
