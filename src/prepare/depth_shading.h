// Shading for points that have no normals, from the depths that a view sees them at.
#pragma once

#include <memory>

#include "frame/draw.h"

namespace diorama {

// Gives each draw that asks for it a picture of the view, which depth_shade in shaders/common/screen.glsl
// reads. Its red darkens hollows and what lies just behind an edge, as eye-dome lighting does (Boucheny
// 2009), and leaves a plane as it is. Its green is that under a light from the upper left. A list with no
// such draw is shared as it is. `grid` is Frame's.
std::shared_ptr<const Draws> with_depth_shading(std::shared_ptr<const Draws> draws, const View& view,
                                                int grid);

}  // namespace diorama
