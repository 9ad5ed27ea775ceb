// Telling the kernel how a Buffer's memory will be used.
#pragma once

#include <cstddef>

namespace diorama {

// Zeroes memory by giving its pages back, so that only those that are written again take room.
void zero_sparsely(void* start, size_t bytes);

// For pages that have not been touched yet. Only a hint.
void ask_for_huge_pages(void* start, size_t bytes);

}  // namespace diorama
