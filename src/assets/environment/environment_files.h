// Finding and decoding an environment's images.
#pragma once

#include "assets/environment/environment_map.h"
#include "base/files.h"
#include "scene/scene.h"

namespace diorama {

// The one image or six cube faces of an environment that has `file` or `faces`. Throws an input error for a
// folder that lacks a face.
std::vector<std::filesystem::path> environment_files(const Environment& environment, FileAccess& files);

// An environment's pixels, before its `intensity`. A `color` gives white, to be tinted. Throws an
// input error for a file that cannot be used.
EnvironmentImages load_environment_images(const Environment& environment, ColorSpace space,
                                          FileAccess& files);

}  // namespace diorama
