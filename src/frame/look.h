#pragma once

#include "frame/frame.h"
#include "frame/sky.h"

namespace diorama {

// Fills in what a frame's shaders share: background, exposure, ambient light and environment. The
// frame's view is already set. `sky` is null if nothing shows or reflects the environment.
void add_look(const Scene& scene, const Sky* sky, Frame& frame);

}  // namespace diorama
