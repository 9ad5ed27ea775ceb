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

// What a sink needs of each image.
struct Passes {
  bool colors = true;
  bool radiance = false;
  bool aovs = false;
  bool albedo = false;
  bool parts = false;  // that models are loaded with their named parts apart
};

// One drawn image. Each raster is empty unless the sink needs that pass.
struct RenderedImage {
  const Input& input;
  const PreparedScene& prepared;
  const Diagnostics& warnings;
  ImageKey key;
  int64_t index;  // among the images of this shard
  const Frame& frame;
  const Image& image;
  const RadianceImage& radiance;
  const AovImage& aovs;
  const RadianceImage& albedo;
  double load_ms;  // an input's first image bears all of it
  double render_ms;
};

// Where a job's images go.
class Sink {
 public:
  virtual ~Sink() = default;

  virtual Passes passes() const { return {}; }

  // Whether to draw this image at all. Called in the job's order.
  virtual bool wants(const Input& /*input*/, const ImageKey& /*image*/, int64_t /*index*/) { return true; }

  // Does the slow work, on several images at once. What it returns is then called one at a time in
  // the job's order, and may still use the image.
  virtual std::function<void()> take(const RenderedImage& rendered) = 0;

  // The same two for an input as a whole, after its images. It `is_own` if this shard has any of those,
  // and `is_loaded` if any was wanted.
  virtual bool wants_scene(const Input& /*input*/, bool /*is_own*/, bool /*is_loaded*/) { return false; }
  virtual std::function<void()> take_scene(const Input& /*input*/, const PreparedScene& /*prepared*/) {
    return [] {};
  }
};

// Told about a job one call at a time, in the job's order.
class JobObserver {
 public:
  virtual ~JobObserver() = default;

  virtual void warned(const Diagnostics& warnings) = 0;
  // The input's remaining images are left out.
  virtual void failed(const Input& input, const Error& error) = 0;
};

// Draws this shard's images with loading, rendering and the sink's work overlapped, on the calling
// arena's threads. Only a few images exist at a time. A bad input is reported and the rest go on;
// a backend or output error is thrown.
void run_pipeline(const Job& job, FileAccess& files, Renderer& renderer, Sink& sink, JobObserver& observer);

}  // namespace diorama
