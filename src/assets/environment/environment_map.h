// An environment's pixels, packed into the tables that shaders read.
#pragma once

#include <memory>
#include <vector>

#include "image/texture.h"

namespace diorama {

// An environment's pixels: one latitude-longitude image, or six equal, square cube faces.
struct EnvironmentImages {
  std::vector<Texels> faces{};
  Encoding encoding = Encoding::linear8;
  double gain = 1;       // radiance is this times a texel, which lets a sun exceed the encoding's range
  bool is_soft = false;  // see prefilter
};

EnvironmentImages environment_images(const std::vector<HdrImage>& faces);

// An environment as shaders/common/environment.glsl reads it.
struct EnvironmentMap {
  bool is_cube = false;
  glm::ivec2 size{0};  // of the image, or of one face
  int levels = 0;
  double gain = 1;
  std::shared_ptr<const Texture> sharp{};
  std::shared_ptr<const Texture> prefiltered{};  // null unless asked for
};

EnvironmentMap make_environment_map(EnvironmentImages images, bool with_prefiltered);

}  // namespace diorama
