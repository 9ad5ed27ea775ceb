// The reasons for an empty or black picture that can be known before it is drawn.
#pragma once

#include "prepare/timeline.h"

namespace diorama {

// Warns if a view sees no mesh in any of `frames`. It also meets a camera's errors before any is drawn.
void warn_of_empty_view(const Timeline& timeline, const std::vector<int>& frames,
                        std::span<const SceneView> views, bool has_geometry, Diagnostics& warnings);

// Warns of materials that the scene gives nothing to be lit by or to reflect.
void warn_of_darkness(const Scene& scene, const Moment& moment, Diagnostics& warnings);

}  // namespace diorama
