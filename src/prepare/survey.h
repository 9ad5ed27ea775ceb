// Choosing the frames of a sequence that framing looks at.
#pragma once

#include <vector>

#include "scene/scene.h"

namespace diorama {

// Rising. All of a short sequence's frames. Of a long one, 720 even steps and the keyframes; and where
// something turns too fast for those, frames at irregular steps, which no turn can keep in step with.
std::vector<int> surveyed_frames(const Scene& scene);

}  // namespace diorama
