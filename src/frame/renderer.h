// The interface that every backend implements.
#pragma once

#include <cstdint>
#include <functional>
#include <glm/vec3.hpp>
#include <string>

#include "frame/albedo.h"
#include "frame/backdrop.h"
#include "frame/frame.h"
#include "image/image.h"

namespace diorama {

// The nearest surface at a pixel's centre. All fields are 0 where there is none.
struct AovSample {
  glm::vec3 normal;     // in world space, as it is lit
  float depth;          // along the view axis, in scene units
  uint32_t surface_id;  // see Draw
};

using AovImage = Raster<AovSample>;

// Told the share of a frame that is drawn, often and from several threads at once.
using FrameProgress = std::function<void(double)>;

// A backend. Calls may come from any thread, one at a time. Uploads and shadow maps are kept
// for as long as frames use them; no result depends on an earlier call.
class Renderer {
 public:
  virtual ~Renderer() = default;

  // The instruction set, or the OpenGL renderer's name.
  virtual std::string device() const = 0;

  // In one material. Any more are left out, from the end of kMapSlots. It may be asked at any time.
  virtual size_t most_maps() const { return kMapCount; }

  // For a backend whose frames take long enough to need it. An empty function ends the reports.
  virtual void report_progress_to(const FrameProgress& /*progress*/) {}

  // Resizes and fills `image`. Passing the same image again saves its page faults.
  virtual void render(const Frame& frame, Image& image) = 0;

  // The same picture before the tone map, and without the background colour. The sky is in it.
  virtual void render_radiance(const Frame& frame, RadianceImage& radiance) = 0;

  virtual void render_aovs(const Frame& frame, AovImage& aovs) = 0;

  // The base colour of the surfaces of render_aovs. Alpha is 1 where there is one, and else all is 0.
  virtual void render_albedo(const Frame& frame, RadianceImage& albedo) {
    render_radiance(albedo_frame(frame), albedo);
  }
};

}  // namespace diorama
