// The scene file that `diorama init` prints.
#pragma once

#include <string>

#include "scene/scene.h"

namespace diorama {

// A short scene file, to edit by hand, that draws `model_path` with the output, camera and lighting
// of `resolved`. Reading it gives back every number to the bit.
std::string starter_scene(const Scene& resolved, const std::string& model_path);

}  // namespace diorama
