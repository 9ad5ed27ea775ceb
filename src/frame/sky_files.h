#pragma once

#include "base/files.h"
#include "frame/sky.h"
#include "scene/scene.h"

namespace diorama {

// An environment's pixels, before its `intensity`. A `color` gives white, to be tinted. Throws an
// input error for a file that cannot be used.
SkyImages load_sky_images(const Environment& environment, ColorSpace space, FileAccess& files);

}  // namespace diorama
