// Resampling the surfels' exposure on the corners of their cells, where a shader can interpolate it.
// shaders/common/occlusion.glsl has the layout.
//
// Each corner holds a linear function of the normal, fitted by least squares to the sides of the surfels
// round it. One lookup then serves both sides of a thin wall, and no light leaks through.
#pragma once

#include "occlusion/exposure.h"

namespace diorama {

// The rows of the table that the index and the bricks take.
int atlas_rows(const Surfels& surfels);

// Fills those rows, from row kFloorSide on. They start as zeros.
void write_atlas(const Surfels& surfels, std::span<const Exposure> exposures, Texels& table);

}  // namespace diorama
