// The job of `diorama render`.
#pragma once

#include <string>

#include "batch/output/image_files.h"

namespace diorama {

class RenderObserver : public JobObserver {
 public:
  // The first part has passed its checks. The renderer is asked for only now, so that a wrong command line
  // costs no OpenGL context.
  virtual Renderer& start() = 0;
  // One of the job's parts is about to be drawn.
  virtual void planned(const Job& part) = 0;
  virtual void written(const RenderedImage& rendered, const WrittenImage& image) = 0;
  // --resume found an image's files in place. This alone may come during another call.
  virtual void kept() = 0;
  // The video at `path` is not written after all, because one of its inputs failed.
  virtual void abandoned(const std::string& path, int64_t images_written) = 0;
};

// Draws the job and writes its images, videos, passes, cameras and contact sheet.
void render_job(JobPlanner& planner, const OutputOptions& options, FileAccess& files,
                RenderObserver& observer);

}  // namespace diorama
