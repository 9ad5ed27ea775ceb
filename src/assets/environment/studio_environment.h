// The built-in environments.
#pragma once

#include "image/image.h"
#include "scene/scene.h"

namespace diorama {

// A photographer's studio as a latitude-longitude image: soft boxes around a graded backdrop.
// `studio` is placed for the default camera, and spread so that every side of a turntable has some light.
// `softbox` is white and brighter, and placed for a camera at azimuth 0.
HdrImage studio_environment(EnvironmentPreset preset);

}  // namespace diorama
