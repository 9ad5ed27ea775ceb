// The built-in environment.
#pragma once

#include "image/image.h"

namespace diorama {

// A photographer's studio as a latitude-longitude image: soft boxes around a graded backdrop, placed
// for the default camera and spread so that every side of a turntable has some.
HdrImage studio_environment();

}  // namespace diorama
