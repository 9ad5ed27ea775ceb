// Tracks, spins and orbits at a frame.
#pragma once

#include <glm/glm.hpp>

#include "scene/scene.h"

// `progress` is frame / frames: the share of the sequence's turns that a frame has made.
namespace diorama {

struct Numbers;

inline int frame_count(const Scene& scene) { return scene.animation ? scene.animation->frames : 1; }

// Whether the path of any track begins with `prefix`.
bool has_track_on(const Scene& scene, std::string_view prefix);

// Writes the track's value at `frame` to what its path leads to.
void apply_track(const Track& track, int frame, const Numbers& target);

// The scene with every track's value at `frame` written in.
Scene apply_tracks(const Scene& scene, int frame);

// From a mesh's space to its parent's: scale, rotation, spin, position, then orbit.
glm::dmat4 local_transform(const SceneMesh& mesh, double progress);

// The light with its orbit and target worked into position and direction. `attach` is not applied.
Light light_at(const SceneLight& light, double progress);

}  // namespace diorama
