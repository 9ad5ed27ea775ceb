// Finding and decoding an environment's images.
#pragma once

#include "assets/environment/environment_map.h"
#include "base/files.h"
#include "scene/scene.h"

namespace diorama {

// An environment's pixels, before its `intensity`. A `color` gives white, to be tinted. Throws an
// input error for a file that cannot be used.
EnvironmentImages load_environment_images(const Environment& environment, ColorSpace space,
                                          FileAccess& files);

}  // namespace diorama
