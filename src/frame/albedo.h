// The base colour of what each pixel shows, as a frame that any rasteriser can draw.
#pragma once

#include "frame/frame.h"

namespace diorama {

// The surfaces of an AovImage, unlit and opaque, with one sample at each pixel's centre. Its radiance is
// their colour times their map, vertex colours and ramp.
Frame albedo_frame(const Frame& frame);

}  // namespace diorama
