// From a prepared scene, a time, a camera and a size to a Frame.
#pragma once

#include "frame/frame.h"
#include "prepare/prepared_scene.h"

namespace diorama {

struct Moment;

// These are thread-safe, and depend on their arguments alone. The frame may outlive them all.

// `moment` is one of the scene's timeline, and `camera` is as camera_view needs it.
Frame build_frame(const PreparedScene& prepared, const Moment& moment, const Camera& camera,
                  const glm::ivec2& size);

// Frame `number`, through one of the views that the scene was prepared for.
Frame build_frame(const PreparedScene& prepared, int number, const SceneView& view = own_view().front());

}  // namespace diorama
