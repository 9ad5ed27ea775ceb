// The lighting of a scene that states none.
#pragma once

#include "scene/scene.h"

namespace diorama {

// Gives a scene the built-in studio: ambient light, lights on the camera and the studio
// environment, all as keys that a scene file could hold. `pbr` materials take most of their light
// from the environment, so the lights are weaker for a scene that is mostly theirs. Where
// there is a ground, the key light casts shadows.
void add_studio(Scene& scene, bool mostly_pbr);

}  // namespace diorama
