#pragma once

#include <vector>

#include "image/image.h"

namespace diorama {

// A latitude-longitude image at another size, with the same energy from every direction.
HdrImage resample_sphere(const HdrImage& image, int width, int height);

// The images of the gloss table (see shaders/common/blocks.glsl), from a latitude-longitude image.
// They are convolved, not sampled, so a small sun keeps its energy and leaves no noise or ringing.
std::vector<HdrImage> prefilter(const HdrImage& environment);

}  // namespace diorama
