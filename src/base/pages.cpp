#include "base/pages.h"

#include <sys/mman.h>
#include <unistd.h>

#include <cstring>
#include <memory>
#include <new>
#include <span>

namespace diorama {
namespace {

std::span<char> whole_pages(void* start, size_t bytes) {
  static const auto kPage = static_cast<size_t>(sysconf(_SC_PAGESIZE));
  if (std::align(kPage, kPage, start, bytes) == nullptr) return {static_cast<char*>(start), 0};
  return {static_cast<char*>(start), bytes / kPage * kPage};
}

}  // namespace

void zero_sparsely(void* start, size_t bytes) {
  const std::span<char> pages = whole_pages(start, bytes);
  const size_t before = pages.data() - static_cast<char*>(start);
  std::memset(start, 0, before);
  std::memset(pages.data() + pages.size(), 0, bytes - before - pages.size());
  if (pages.empty()) return;
  // MADV_DONTNEED would do on Linux itself, but emulators may ignore it.
  if (mmap(pages.data(), pages.size(), PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1,
           0) == MAP_FAILED)
    throw std::bad_alloc();
  madvise(pages.data(), pages.size(), MADV_NOHUGEPAGE);
}

void ask_for_huge_pages(void* start, size_t bytes) {
  const std::span<char> pages = whole_pages(start, bytes);
  madvise(pages.data(), pages.size(), MADV_HUGEPAGE);
}

}  // namespace diorama
