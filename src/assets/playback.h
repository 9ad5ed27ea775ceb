// Getting the clips of a scene's meshes ready to play.
#pragma once

#include "assets/scene_assets.h"

namespace diorama {

// Adds a playback, without its envelope, for each node that plays a clip. `assets` needs only its models.
// Throws one input error for all clips that are unknown or damaged.
void choose_playbacks(std::span<const MeshNode> nodes, SceneAssets& assets, Diagnostics& warnings);

// Makes the deformers and the envelopes, once the meshes are there.
void prepare_playbacks(std::span<const MeshNode> nodes, SceneAssets& assets);

}  // namespace diorama
