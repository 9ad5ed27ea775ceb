// Fitting the camera to all that a sequence shows.
#pragma once

#include "prepare/timeline.h"

namespace diorama {

// The box around the meshes in all of `frames`.
Bounds swept_bounds(const Timeline& timeline, const std::vector<int>& frames);

// The scene's camera with the distance and height that hold the meshes in all of `frames`, where it
// states none. All the views that leave them to framing then share them. The scene's camera has a target.
Camera framed_camera(const Timeline& timeline, const std::vector<int>& frames,
                     std::span<const SceneView> views);

}  // namespace diorama
