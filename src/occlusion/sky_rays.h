// Which of a fixed set of directions reach the sky, from each surfel and from the floor.
//
// For each axis the surfels are splatted into a pair of depth maps, one from either end: imperfect shadow
// maps (Ritschel et al. 2008). A texel names its outermost surfel, and that blocks a ray only if it rises
// above the receiver's own plane. A flat or convex surface therefore never shades itself, with no bias.
#pragma once

#include <array>
#include <vector>

#include "occlusion/floor_map.h"
#include "occlusion/surfels.h"

namespace diorama {

constexpr int kSkyAxes = 64;
constexpr int kAxesInGroup = 8;
constexpr int kAxisGroups = kSkyAxes / kAxesInGroup;

// Evenly spread over the upper hemisphere. Each stands for its opposite too.
const std::array<glm::vec3, kSkyAxes>& sky_axes();

struct SkyRays {
  // For each group and surfel: bit k says that the ray along the group's axis k is blocked, and bit
  // kAxesInGroup + k the one against it.
  std::array<Buffer<uint16_t>, kAxisGroups> blocked{};
  FloorBands floor{};
};

// `floor` may be null. Without `from_surfels`, `blocked` stays empty.
SkyRays cast_sky_rays(const Surfels& surfels, const FloorLayout* floor, bool from_surfels);

}  // namespace diorama
