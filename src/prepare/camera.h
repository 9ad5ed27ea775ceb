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

// Whether the camera leaves them to framing.
bool needs_distance(const Camera& camera);
bool needs_height(const Camera& camera);

Framing fit_camera(const Camera& camera, const glm::ivec2& size, double turn, const Extent& extent);

// The camera's view of the moment, in an image of `size` pixels. Framing has left the camera nothing to need.
// Throws an input error if it has no direction to look in.
View camera_view(const Camera& camera, const glm::ivec2& size, const Moment& moment);

}  // namespace diorama
