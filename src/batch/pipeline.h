// Running a job's images through loading, drawing and a sink.
#pragma once

#include <chrono>
#include <functional>

#include "batch/job.h"
#include "frame/renderer.h"

namespace diorama {

class Stopwatch {
 public:
  double milliseconds() const {
    return std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start_).count();
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

// One drawn image.
struct RenderedImage {
  const Input& input;
  const PreparedScene& prepared;
  const Diagnostics& warnings;
  int frame;
  int64_t index;  // among the images of this shard
  const Image& image;
  const AovImage& aovs;  // empty unless the sink needs them
  double load_ms;        // an input's first image bears all of it
  double render_ms;
};

// Where a job's images go.
class Sink {
 public:
  virtual ~Sink() = default;

  virtual bool needs_aovs() const { return false; }

  // Whether to draw this image at all. Called in the job's order.
  virtual bool wants(const Input& /*input*/, int /*frame*/, int64_t /*index*/) { return true; }

  // Does the slow work, on several shots at once. What it returns is then called one at a time in
  // the job's order, and may still use the shot.
  virtual std::function<void()> take(const RenderedImage& rendered) = 0;
};

// Told about a job one call at a time, in the job's order.
class JobObserver {
 public:
  virtual ~JobObserver() = default;

  virtual void warned(const Diagnostics& warnings) = 0;
  // The input's remaining frames are left out.
  virtual void failed(const Input& input, const Error& error) = 0;
};

// Draws this shard's images with loading, rendering and the sink's work overlapped, on the calling
// arena's threads. Only a few images exist at a time. A bad input is reported and the rest go on;
// a backend or output error is thrown.
void run_pipeline(const Job& job, FileAccess& files, Renderer& renderer, Sink& sink, JobObserver& observer);

}  // namespace diorama
