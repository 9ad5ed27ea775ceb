// Pictures of what each pixel shows, rather than of its colour. All are 0 where there is no surface.
#pragma once

#include <cstdint>

#include "base/files.h"
#include "frame/renderer.h"

namespace diorama {

struct DepthRange {
  float nearest = 0;
  float farthest = 0;
};

DepthRange depth_range(const AovImage& aovs);

// In scene units.
Bytes depth_exr(const AovImage& aovs);
// 16-bit grey, linear from 65535 at the nearest depth to 257 (level 1 of 255) at the farthest.
Bytes depth_png(const AovImage& aovs, const DepthRange& range);

Bytes normals_exr(const AovImage& aovs);
// -1 to 1 becomes 0 to 255.
Bytes normals_png(const AovImage& aovs);

// Black for 0. Each other id below 2^24 has a colour of its own, far from its neighbours'.
Rgba8 id_color(uint32_t id);
// `ids` has the id of each surface.
Bytes ids_png(const AovImage& aovs, std::span<const uint32_t> ids);

}  // namespace diorama
