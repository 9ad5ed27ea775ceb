// How much two images differ, and where.
#pragma once

#include <cstdint>
#include <glm/vec2.hpp>
#include <limits>

#include "image/image.h"

// Both images have the same size. Alpha counts as a channel, and colour under zero alpha is ignored.
namespace diorama {

struct Difference {
  int64_t pixels = 0;  // with a channel that is off by more than the tolerance
  int largest = 0;     // in levels of 255
  glm::ivec2 largest_at{};
  // These two are over red, green and blue, and alpha too if either image has transparency.
  double psnr = std::numeric_limits<double>::infinity();  // in dB
  double ssim = 1;                                        // Wang et al. 2004, the mean over all 7x7 windows
};

Difference compare_images(const Image& a, const Image& b, int tolerance);

// A faded `a`, with differences past the tolerance in red and those within it in blue.
Image difference_image(const Image& a, const Image& b, int tolerance);

}  // namespace diorama
