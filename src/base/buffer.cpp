#include "base/buffer.h"

#include <sys/mman.h>

#include <cstdlib>

namespace diorama {

void* allocate_block(size_t bytes) {
  constexpr size_t kCacheLine = 64;
  constexpr size_t kHugePage = size_t{2} << 20;
  constexpr size_t kWorthAHugePage = kHugePage / 4;  // its 128 faults cost more than clearing the rest
  const bool huge = bytes >= kHugePage;
  if (huge && bytes % kHugePage >= kWorthAHugePage) bytes += kHugePage - bytes % kHugePage;
  void* block = nullptr;
  if (posix_memalign(&block, huge ? kHugePage : kCacheLine, bytes) != 0) throw std::bad_alloc();
  if (huge) madvise(block, bytes, MADV_HUGEPAGE);  // only a hint: failure changes nothing
  return block;
}

void free_block(void* block) noexcept { std::free(block); }

}  // namespace diorama
