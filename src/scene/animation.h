#pragma once

#include <glm/glm.hpp>

#include "scene/scene.h"

// `progress` is frame / frames: the share of the sequence's turns that a frame has made.
namespace diorama {

// The scene with every track's value at `frame` written in.
Scene apply_tracks(const Scene& scene, int frame);

// From a mesh's space to its parent's: scale, rotation, spin, position, then orbit.
glm::dmat4 local_transform(const SceneMesh& mesh, double progress);

// The light with its orbit and target worked into position and direction. `attach` is not applied.
Light light_at(const SceneLight& light, double progress);

}  // namespace diorama
