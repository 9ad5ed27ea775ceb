// From lights to the constants that shaders read.
#pragma once

#include <vector>

#include "frame/frame.h"
#include "model/light.h"

namespace diorama {

// The light moved by an affine transform. Scaling it keeps the look of what is scaled with it.
Light transformed(Light light, const glm::dmat4& transform);

// Fills the frame's lights and shadows from lights in world space. `casters` are the draws before
// any became strokes.
void add_lights(std::vector<Light> lights, std::shared_ptr<const Draws> casters, Frame& frame);

}  // namespace diorama
