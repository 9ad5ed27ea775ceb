// The constants that all of a frame's materials share.
#pragma once

#include "assets/environment/environment_map.h"
#include "frame/frame.h"
#include "scene/scene.h"

namespace diorama {

// Fills in what a frame's shaders share: background, exposure, ambient light and environment. The
// frame's view is already set. `sky` is null if nothing shows or reflects the environment.
void add_frame_constants(const Scene& scene, const EnvironmentMap* sky, Frame& frame);

}  // namespace diorama
