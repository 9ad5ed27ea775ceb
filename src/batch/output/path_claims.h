// Keeping two of a job's files from getting one path.
#pragma once

#include <span>
#include <string>
#include <vector>

#include "batch/output/pattern.h"

namespace diorama {

// A pattern, and what each of its files holds.
struct FileSeries {
  enum class Unit { image, view, input };

  Pattern pattern;
  Unit unit = Unit::image;
};

// Throws a usage error if two files of the job, in any shard, would get the same path, or one would get
// that of a file in `singles`, whose patterns have no placeholders.
void refuse_shared_paths(const Job& job, std::span<const FileSeries> series,
                         std::span<const Pattern> singles = {});

// The same for a job of many parts, in 8 bytes for each input and pattern: it compares each input's first
// paths only. An input that comes too late for the job to be refused gets the usage error as its own.
class PathClaims {
 public:
  void claim(Job& part, std::span<const FileSeries> series);

 private:
  std::vector<size_t> hashes_;  // sorted
};

}  // namespace diorama
