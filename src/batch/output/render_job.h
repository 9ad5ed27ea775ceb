// The job of `diorama render`.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "batch/output/aov_images.h"
#include "batch/output/outputs.h"
#include "batch/pipeline.h"

namespace diorama {

// What became of one image.
struct WrittenImage {
  std::string path{};
  std::string depth{}, normals{}, ids{};  // paths; empty if not asked for
  std::optional<DepthRange> depth_range{};
  uint64_t hash = 0;  // XXH3 of the RGBA8 pixels, if asked for
  double write_ms = 0;
};

class RenderObserver : public JobObserver {
 public:
  virtual void written(const RenderedImage& rendered, const WrittenImage& image) = 0;
  // --resume found an image's files in place. This alone may come during another call.
  virtual void kept() = 0;
  // The video at `path` is not written after all, because one of its inputs failed.
  virtual void abandoned(const std::string& path, int64_t images_written) = 0;
};

// Draws the job and writes its images, videos, passes and contact sheet.
void render_job(const Job& job, const Outputs& outputs, const OutputOptions& options, FileAccess& files,
                Renderer& renderer, RenderObserver& observer);

}  // namespace diorama
