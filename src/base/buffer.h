// Memory for bulk data.
#pragma once

#include <cstddef>
#include <new>
#include <type_traits>
#include <utility>
#include <vector>

namespace diorama {

// Cache-line aligned memory. Large blocks ask for huge pages, which saves most of their page faults.
void* allocate_block(size_t bytes);
void free_block(void* block) noexcept;

template <class T>
struct BufferAllocator {
  using value_type = T;

  BufferAllocator() = default;
  template <class U>
  explicit BufferAllocator(const BufferAllocator<U>& /*other*/) {}

  T* allocate(size_t count) { return static_cast<T*>(allocate_block(count * sizeof(T))); }
  void deallocate(T* block, size_t /*count*/) noexcept { free_block(block); }
  template <class U>
  void construct(U* place) {
    ::new (static_cast<void*>(place)) U;
  }
  bool operator==(const BufferAllocator&) const = default;
};

// A vector for bulk data. Unlike std::vector's, resize(n) and Buffer(n) leave plain elements
// uninitialised, so that the threads that fill them are the first to touch them.
template <class T>
using Buffer = std::vector<T, BufferAllocator<T>>;

}  // namespace diorama
