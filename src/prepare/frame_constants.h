// The constants that all of a frame's materials share.
#pragma once

#include "assets/environment/environment_map.h"
#include "frame/frame.h"
#include "scene/scene.h"

namespace diorama {

// Rows that take a position in render space to (u w, v w, w), with u and v from 0 to 1 over the image.
glm::dmat3x4 image_rows(const View& view);

// Fills in what a frame's shaders share: background, exposure, ambient light and environment. The
// frame's view is already set. `sky` is null if nothing shows or reflects the environment.
void add_frame_constants(const Scene& scene, const EnvironmentMap* sky, Frame& frame);

}  // namespace diorama
