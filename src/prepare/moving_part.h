// What changes in a sequence, so that the rest of a scene is laid out once and not copied for each frame.
#pragma once

#include "prepare/layout.h"

namespace diorama {

struct MovingPart {
  // The scene with only those meshes that may change, or that bring lights or cameras, and their ancestors.
  // Its tracks name them by their places here.
  Scene scene{};
  StillMeshes still{};
};

// For a scene with no object turntable, which would move all.
MovingPart find_moving_part(const Scene& scene, const SceneAssets& assets, const Omissions* omissions);

}  // namespace diorama
