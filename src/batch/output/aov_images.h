// Pictures of what each pixel shows, rather than of its colour. All are 0 where there is no surface.
#pragma once

#include <cstdint>

#include "frame/renderer.h"

namespace diorama {

struct DepthRange {
  float nearest = 0;
  float farthest = 0;
};

DepthRange depth_range(const AovImage& aovs);

// In scene units.
Raster<float> depths(const AovImage& aovs);
// Linear from 65535 at the nearest depth to 257 (level 1 of 255) at the farthest.
Raster<uint16_t> depth_levels(const AovImage& aovs, const DepthRange& range);

Raster<glm::vec3> normals(const AovImage& aovs);
// -1 to 1 becomes 0 to 255.
Image normal_levels(const AovImage& aovs);

// Black for 0. Each other id below 2^24 has a colour of its own, far from its neighbours'.
Rgba8 id_color(uint32_t id);
// `ids` has the id of each surface.
Image id_colors(const AovImage& aovs, std::span<const uint32_t> ids);

// These take what Renderer::render_albedo draws.
Raster<glm::vec3> albedos(const RadianceImage& albedo);
Image albedo_levels(const RadianceImage& albedo, bool is_srgb);

}  // namespace diorama
