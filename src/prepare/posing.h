// Giving a model's draws the shapes of a pose.
#pragma once

#include "assets/scene_assets.h"
#include "frame/draw.h"
#include "model/pose.h"

namespace diorama {

// Deforms the meshes of `draws`, one for each of `parts`, in parallel. Each is a new Mesh, so a backend
// that keeps uploads and shadow maps by mesh sees the change. Throws an input error past the range of floats.
void deform_draws(const Pose& pose, std::span<const PartUse> parts, const SceneAssets& assets,
                  std::span<Draw> draws);

}  // namespace diorama
