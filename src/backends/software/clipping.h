// Clipping the few triangles that need it.
#pragma once

#include <array>

#include "backends/software/raster_pass.h"

namespace diorama::software {

// Cuts a triangle in clip space at the near and far planes and the guard band, and bins the pieces.
void clip_and_bin(const RasterPass& pass, const std::array<glm::vec4, 3>& corners, uint32_t id, uint32_t call,
                  Bins& bins);

}  // namespace diorama::software
