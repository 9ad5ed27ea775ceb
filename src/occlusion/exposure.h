// From blocked rays to how much light each side of a surfel gets.
#pragma once

#include "occlusion/sky_rays.h"

namespace diorama {

// Means over a side's hemisphere, weighted by the cosine.
struct SideExposure {
  glm::vec3 lost;  // the sum of the blocked directions, along the surface
  float open;      // the share that is not blocked
};

using Exposure = std::array<SideExposure, 2>;  // along the surfel's normal, and against it

// A ray that meets the floor brings what the floor reflects there.
struct LitFloor {
  const FloorLayout& layout;
  const Raster<FloorShadow>& shadow;
  float albedo;
};

// One for each surfel. `floor` may be null.
Buffer<Exposure> integrate_exposure(const Surfels& surfels, const SkyRays& rays, const LitFloor* floor);

}  // namespace diorama
