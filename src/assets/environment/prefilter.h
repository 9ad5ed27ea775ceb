// Prefiltering an environment for rough reflections and diffuse light.
#pragma once

#include <vector>

#include "image/image.h"

namespace diorama {

// The images of the prefiltered table (see shaders/common/blocks.glsl), from a latitude-longitude image.
// They are convolved, not sampled, so a small sun keeps its energy and leaves no noise or ringing.
// With no small bright source, which `is_soft` promises, all are summed on coarser grids.
std::vector<HdrImage> prefilter(const HdrImage& environment, bool is_soft = false);

}  // namespace diorama
