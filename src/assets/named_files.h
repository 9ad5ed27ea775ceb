// Finding every file that inputs name, without loading them.
#pragma once

#include <cstdint>
#include <filesystem>
#include <set>
#include <span>

#include "base/files.h"

namespace diorama {

// Scenes and models, and all that they name at any depth. Loading would find only what is drawn, and would
// stop at the first error. This scans the text instead, so it also finds what is named by a broken file,
// an unused material or a statement that no reader supports.
class NamedFiles {
 public:
  explicit NamedFiles(FileAccess& files) : files_(files) {}

  // Scans each file once, in parallel. What is missing or cannot be read is passed over.
  void add(std::span<const std::filesystem::path> inputs);

  // Whether `path` is one of the files, under this name or any other.
  bool contains(const std::filesystem::path& path) const;

  // The device and inode of each.
  const std::set<std::pair<uint64_t, uint64_t>>& identities() const { return identities_; }

 private:
  FileAccess& files_;
  std::set<std::filesystem::path> scanned_;
  std::set<std::pair<uint64_t, uint64_t>> identities_;
};

}  // namespace diorama
