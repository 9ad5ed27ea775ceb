// The environment as a light: a grid of even cells, and directions that are drawn from it in advance.
//
// Rough surfaces see each cell as one colour, so a sample's radiance is in step with its density, and a small
// sun leaves no noise.
#pragma once

#include <glm/glm.hpp>

#include "frame/blocks.h"
#include "image/texture.h"

namespace diorama::trace {

constexpr int kSkySampleSide = 128;
constexpr glm::vec3 kLuminance{0.2126f, 0.7152f, 0.0722f};

struct SkySample {
  glm::vec3 direction;  // in the environment's own frame
  uint32_t texel;
};

struct SkyLight {
  Texture cells;  // latitude-longitude, in rgb9e5

  // A direction's density is max(luminance - threshold, 0) * density_scale. What is dimmer than the mean is
  // left to the surface's own samples (MIS compensation: Karlik et al. 2019).
  float threshold = 0;
  float density_scale = 0;
  // A square of kSkySampleSide, whose neighbours are close on the sky. Empty if the sky is nearly even.
  Buffer<SkySample> samples;
};

// The grid for an environment, and the mipmap level that its cells' centres are read from.
struct SkyGrid {
  glm::ivec2 size;
  int level;
};

SkyGrid sky_grid(const shader::SceneBlock& scene, bool is_cube);

SkyLight make_sky_light(Texels cells);

}  // namespace diorama::trace
