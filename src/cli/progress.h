// Showing how far a job has come.
#pragma once

#include <atomic>
#include <cstdint>
#include <mutex>

#include "batch/pipeline.h"

namespace diorama::cli {

// On a terminal a bar with the rate and the time left; in a log at most ten plain lines. Until the total is
// known there is only a count, which a log gets each time that the run has doubled in length. Thread-safe.
class Progress {
 public:
  // It hears from the renderer how far a slow frame has come. The renderer must outlive it.
  Progress(Renderer& renderer, bool quiet);
  ~Progress();
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;

  // Adds to the total, which `is_all` makes final.
  void expect(int64_t images, bool is_all);

  void advance();
  // Counts an image that took no work.
  void skip() { ++skipped_; }

  int64_t drawn() const { return drawn_; }
  int64_t skipped() const { return skipped_; }

 private:
  // `share` is that of the next image.
  void show(double share);

  Renderer& renderer_;
  bool quiet_;
  std::mutex mutex_;
  int64_t total_ = 0;
  bool knows_total_ = false;
  std::atomic<int64_t> drawn_ = 0;
  std::atomic<int64_t> skipped_ = 0;
  Stopwatch watch_;
  double shown_at_ms_ = 0;
  double shown_work_ = 0;  // in images
  int shown_tenth_ = 0;
};

}  // namespace diorama::cli
