// Waiting for input files to change.
#pragma once

#include <cstdint>
#include <filesystem>
#include <span>

namespace diorama {

// The clock that file systems stamp changes with, in nanoseconds.
int64_t file_clock();

// Returns once one of the paths has been saved, created or removed, and has come to rest. A save
// since `since`, when reading began, counts. It polls, which works on network file systems too.
void wait_for_change(std::span<const std::filesystem::path> paths, int64_t since);

}  // namespace diorama
