#pragma once

#include <optional>

#include "frame/layout.h"

// These take a camera whose `target` is set. `turn` is how far a turntable has carried it, in degrees.
namespace diorama {

// What it takes to hold all of `extent` inside the margin.
struct Framing {
  double distance = 0;
  double height = 0;  // of an orthographic view
};

Framing fit_camera(const Camera& camera, double aspect, double turn, const Extent& extent);

// The camera's view of the draws, on `size` pixels. It needs a `position`, a `distance` or `from_file`,
// and if it is orthographic a `height`. Throws an input error if it has no direction to look in.
View camera_view(const Camera& camera, const glm::ivec2& size, double turn, const Layout& layout);

}  // namespace diorama
