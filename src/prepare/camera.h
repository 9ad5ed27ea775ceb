// From a scene's camera to a View.
#pragma once

#include <optional>

#include "prepare/extent.h"
#include "prepare/timeline.h"

// These take a camera whose `target` is set. `turn` is how far a turntable has carried it, in degrees.
namespace diorama {

// What it takes to hold all of `extent` inside the margin.
struct Framing {
  double distance = 0;
  double height = 0;  // of an orthographic view
};

Framing fit_camera(const Camera& camera, double aspect, double turn, const Extent& extent);

// The camera's view of the moment, on `size` pixels. It needs a `position`, a `distance` or `from_file`,
// and if it is orthographic a `height`. Throws an input error if it has no direction to look in.
View camera_view(const Camera& camera, const glm::ivec2& size, const Moment& moment);

}  // namespace diorama
