#include "batch/output/aov_images.h"

#include <algorithm>
#include <array>

#include "base/math.h"

namespace diorama {
namespace {

constexpr Rgba8 kBlack{0, 0, 0, 255};

template <class Sample, class Convert>
auto map_samples(const Raster<Sample>& samples, Convert convert) {
  Raster<decltype(convert(Sample{}))> image(samples.width, samples.height);
  std::ranges::transform(samples.pixels, image.pixels.begin(), convert);
  return image;
}

// From 0 to 1, rounded to `least` to `most`. NaN gives `least`.
int quantize(double share, int least, int most) {
  const double level = least + share * (most - least) + 0.5;
  return level > least ? static_cast<int>(std::min<double>(level, most)) : least;
}

}  // namespace

DepthRange depth_range(const AovImage& aovs) {
  std::optional<DepthRange> range;
  for (const AovSample& point : aovs.pixels) {
    if (point.surface_id == 0) continue;
    if (!range) range = {point.depth, point.depth};
    range = {std::min(range->nearest, point.depth), std::max(range->farthest, point.depth)};
  }
  return range.value_or(DepthRange{});
}

Raster<float> depths(const AovImage& aovs) {
  return map_samples(aovs, [](const AovSample& point) { return point.depth; });
}

Raster<uint16_t> depth_levels(const AovImage& aovs, const DepthRange& range) {
  const double extent = double{range.farthest} - range.nearest;
  return map_samples(aovs, [&](const AovSample& point) -> uint16_t {
    if (point.surface_id == 0) return 0;
    return quantize(extent > 0 ? (double{range.farthest} - point.depth) / extent : 1, 257, 65535);
  });
}

Raster<glm::vec3> normals(const AovImage& aovs) {
  return map_samples(aovs, [](const AovSample& point) { return point.normal; });
}

Image normal_levels(const AovImage& aovs) {
  const auto level = [](float component) -> uint8_t { return quantize(component * 0.5 + 0.5, 0, 255); };
  return map_samples(aovs, [&](const AovSample& point) {
    const glm::vec3& normal = point.normal;
    return point.surface_id == 0 ? kBlack : Rgba8{level(normal.x), level(normal.y), level(normal.z), 255};
  });
}

Rgba8 id_color(uint32_t id) {
  const uint32_t mixed = id * 0x9e3779U;  // an odd factor permutes the 24-bit numbers
  return {static_cast<uint8_t>(mixed >> 16), static_cast<uint8_t>(mixed >> 8), static_cast<uint8_t>(mixed),
          255};
}

Image id_colors(const AovImage& aovs, std::span<const uint32_t> ids) {
  return map_samples(aovs, [&](const AovSample& point) { return id_color(ids[point.surface_id]); });
}

Raster<glm::vec3> albedos(const RadianceImage& albedo) {
  return map_samples(albedo, [](const glm::vec4& color) { return glm::vec3(color); });
}

// A search among the values at which each level begins rounds exactly, and takes no power for each pixel.
Image albedo_levels(const RadianceImage& albedo, bool is_srgb) {
  std::array<float, 255> steps{};
  for (size_t step = 0; step < steps.size(); ++step) {
    const double encoded = (static_cast<double>(step) + 0.5) / 255;
    steps[step] = static_cast<float>(is_srgb ? math::srgb_to_linear(encoded) : encoded);
  }
  const auto level = [&](float value) -> uint8_t {
    return std::ranges::upper_bound(steps, value) - steps.begin();
  };
  return map_samples(albedo, [&](const glm::vec4& color) {
    return Rgba8{level(color.r), level(color.g), level(color.b), 255};
  });
}

}  // namespace diorama
