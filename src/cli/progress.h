// Showing how far a job has come.
#pragma once

#include <atomic>
#include <cstdint>

#include "batch/pipeline.h"

namespace diorama::cli {

// On a terminal a bar with the rate and the time left; in a log at most ten plain lines.
class Progress {
 public:
  Progress(int64_t total, bool quiet) : total_(total), quiet_(quiet) {}
  ~Progress();
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;

  void advance();
  // Counts an image that took no work. Thread-safe.
  void skip() { ++skipped_; }

  int64_t drawn() const { return drawn_; }
  int64_t skipped() const { return skipped_; }

 private:
  int64_t total_;
  bool quiet_;
  int64_t drawn_ = 0;
  std::atomic<int64_t> skipped_ = 0;
  Stopwatch watch_;
  double shown_at_ms_ = 0;
  int64_t shown_tenth_ = 0;
};

}  // namespace diorama::cli
