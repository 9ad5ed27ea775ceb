#pragma once

#include <vector>

#include "frame/frame.h"

// The order in which triangles are drawn, for each kind of pass.
namespace diorama {

// Fills the frame's batches from its draws, leaving out those that its view cannot see.
void add_batches(Frame& frame);

// For a SurfaceImage: a blended surface counts wherever it shows, and a shadow catcher nowhere.
std::vector<Batch> surface_batches(const Frame& frame);

// For a shadow map: both sides cast, and a blended surface does where it is at least half opaque.
std::vector<Batch> shadow_batches(const Draws& draws, const View& view);

// Whether shadow_batches takes the draw.
bool casts_shadow(const Draw& draw);

}  // namespace diorama
