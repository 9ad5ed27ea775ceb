// The order in which triangles are drawn, for each kind of pass.
#pragma once

#include <vector>

#include "frame/frame.h"

namespace diorama {

// All of a draw, as its material asks.
DrawCall whole_draw(const Draw& draw);

// The places where a blended draw is opaque. Drawn before any blending, they hide what is behind them
// even where no order of whole triangles would.
DrawCall opaque_texels(const Draw& draw);

// For an AovImage: a blended surface counts wherever it shows, and a shadow catcher nowhere.
std::vector<DrawCall> aov_draw_calls(const Frame& frame);

// For a shadow map: both sides cast, and a blended surface does where it is at least half opaque.
// Glass casts nothing.
std::vector<DrawCall> shadow_draw_calls(const Draws& draws, const View& view);

// Whether shadow_draw_calls takes the draw.
bool casts_shadow(const Draw& draw);

}  // namespace diorama
