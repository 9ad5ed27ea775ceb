#include "batch/output/aov_images.h"

#include <algorithm>

#include "image/encode.h"

namespace diorama {
namespace {

constexpr Rgba8 kBlack{0, 0, 0, 255};

template <class Convert>
auto map_samples(const AovImage& aovs, Convert convert) {
  Raster<decltype(convert(AovSample{}))> image(aovs.width, aovs.height);
  std::ranges::transform(aovs.pixels, image.pixels.begin(), convert);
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

Bytes depth_exr(const AovImage& aovs) {
  return encode_exr(map_samples(aovs, [](const AovSample& point) { return point.depth; }));
}

Bytes depth_png(const AovImage& aovs, const DepthRange& range) {
  const double extent = double{range.farthest} - range.nearest;
  return encode_data_png(map_samples(aovs, [&](const AovSample& point) -> uint16_t {
    if (point.surface_id == 0) return 0;
    return quantize(extent > 0 ? (double{range.farthest} - point.depth) / extent : 1, 257, 65535);
  }));
}

Bytes normals_exr(const AovImage& aovs) {
  return encode_exr(map_samples(aovs, [](const AovSample& point) { return point.normal; }));
}

Bytes normals_png(const AovImage& aovs) {
  const auto level = [](float component) -> uint8_t { return quantize(component * 0.5 + 0.5, 0, 255); };
  return encode_data_png(map_samples(aovs, [&](const AovSample& point) {
    const glm::vec3& normal = point.normal;
    return point.surface_id == 0 ? kBlack : Rgba8{level(normal.x), level(normal.y), level(normal.z), 255};
  }));
}

Rgba8 id_color(uint32_t id) {
  const uint32_t mixed = id * 0x9e3779U;  // an odd factor permutes the 24-bit numbers
  return {static_cast<uint8_t>(mixed >> 16), static_cast<uint8_t>(mixed >> 8), static_cast<uint8_t>(mixed),
          255};
}

Bytes ids_png(const AovImage& aovs, std::span<const uint32_t> ids) {
  return encode_data_png(
      map_samples(aovs, [&](const AovSample& point) { return id_color(ids[point.surface_id]); }));
}

}  // namespace diorama
