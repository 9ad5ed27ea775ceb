// What glass shows: the frame drawn without it, in a pyramid of blurs.
//
// A backdrop always spans the whole image, so that the regions of a large one meet without a seam.
#pragma once

#include <vector>

#include "frame/frame.h"

namespace diorama {

// Exposed radiance, premultiplied by the coverage in alpha.
using RadianceImage = Raster<glm::vec4>;

// A Gaussian pyramid, with the sizes of mipmaps.
struct Backdrop {
  std::vector<RadianceImage> levels{1};
};

// The frame whose radiance is level 0 of backdrop `index`. Its glass reads only the backdrops before that.
Frame backdrop_frame(const Frame& frame, size_t index);

// Fills the levels above 0, up to the last that the frame reads.
void blur_levels(const Frame& frame, Backdrop& backdrop);

}  // namespace diorama
