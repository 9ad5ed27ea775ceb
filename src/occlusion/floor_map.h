// How much of the sky each point of an endless floor has lost.
#pragma once

#include <array>

#include "frame/blocks.h"
#include "image/image.h"

namespace diorama {

// Where the map's texels lie, in cells. They are evenly spaced over the core, and ever wider beyond it,
// so that the map's edge is at infinity: see floor_texel in shaders/common/occlusion.glsl.
struct FloorLayout {
  float height = 0;
  glm::vec2 centre{0};  // X and Z
  glm::vec2 core{1};    // half its size
  float unit = 1;       // the longest side of what stands on the floor

  float place_of(int texel, int axis) const;
  int texel_at(float place, int axis) const;
};

// Lost light is summed apart by the height of what stopped it, so that each band can be blurred as
// widely as the gaps between its rays.
constexpr int kHeightBands = 4;
constexpr int kWholeSky = 4096;  // the sums are whole numbers, which add up alike in any order
using FloorBands = Raster<std::array<uint16_t, kHeightBands>>;

inline int height_band(float height_in_units) {
  return (height_in_units > 0.02f) + (height_in_units > 0.07f) + (height_in_units > 0.22f);
}

// Shares of the sky's light. `contact` counts what is high up for less, as a contact shadow does.
struct FloorShadow {
  float sky;
  float contact;
};

Raster<FloorShadow> blur_bands(const FloorBands& bands, const FloorLayout& layout);

}  // namespace diorama
