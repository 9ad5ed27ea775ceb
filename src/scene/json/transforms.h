// Reading cameras from a transforms.json: nerfstudio's, Instant NGP's, or that of the NeRF synthetic sets.
#pragma once

#include <string>
#include <vector>

#include "base/files.h"
#include "scene/scene.h"

namespace diorama {

// A view for each of its frames, named after that frame's image. Lens distortion is a warning.
// Throws an input error for the first problem.
std::vector<SceneView> read_transforms(Bytes text, const std::string& source, Diagnostics& warnings);

}  // namespace diorama
