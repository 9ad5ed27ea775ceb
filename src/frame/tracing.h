// What a frame holds for the trace backend alone.
#pragma once

#include <cstdint>
#include <vector>

namespace diorama {

struct TracedLight {
  bool casts_shadows = true;
  float size = 0;  // its radius in render units; for a directional light, the tangent of half its angle
};

struct Tracing {
  int paths = 1;
  int bounces = 0;
  bool denoise = false;
  uint32_t seed = 0;
  float lens_radius = 0;  // in render units, as is the depth that is in focus
  float focus = 1;
  bool sky_lights_phong = true;
  std::vector<TracedLight> lights{};  // in the order of Frame::lights
};

}  // namespace diorama
