#include "occlusion/floor_map.h"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <cmath>

namespace diorama {
namespace {

using shader::kFloorCore;
using shader::kFloorSide;

constexpr float kHalfSide = (kFloorSide - 1) / 2.0f;
constexpr std::array<float, kHeightBands> kBlurs{0.008f, 0.018f, 0.045f, 0.1f};  // deviations, in units
constexpr std::array<float, kHeightBands> kContactWeights{1.6f, 1.25f, 0.75f, 0.35f};

// Blurs the rows with a box of any width, and transposes.
Raster<float> box_blurred(const Raster<float>& image, float radius) {
  Raster<float> result(kFloorSide, kFloorSide);
  std::array<float, kFloorSide + 1> sums{};
  for (int y = 0; y < kFloorSide; ++y) {
    for (int x = 0; x < kFloorSide; ++x) sums[x + 1] = sums[x] + image.at(x, y);
    const auto sum_to = [&](float place) {
      const float inside = std::clamp(place, 0.0f, float{kFloorSide});
      const int whole = std::min(static_cast<int>(inside), kFloorSide - 1);
      return sums[whole] + (inside - static_cast<float>(whole)) * image.at(whole, y);
    };
    for (int x = 0; x < kFloorSide; ++x) {
      const float centre = static_cast<float>(x) + 0.5f;
      result.at(y, x) = (sum_to(centre + radius) - sum_to(centre - radius)) / (2 * radius);
    }
  }
  return result;
}

}  // namespace

float FloorLayout::place_of(int texel, int axis) const {
  const float across = static_cast<float>(texel) / kHalfSide - 1;
  const float size = std::min(std::abs(across), 0.9999f);
  const float rim = 1 - kFloorCore;
  const float cores = size <= kFloorCore ? size / kFloorCore : 1 + (rim / (1 - size) - 1) * rim / kFloorCore;
  return centre[axis] + std::copysign(cores, across) * core[axis];
}

int FloorLayout::texel_at(float place, int axis) const {
  const float cores = (place - centre[axis]) / core[axis];
  const float size = std::abs(cores);
  const float rim = 1 - kFloorCore;
  const float across = size <= 1 ? size * kFloorCore : 1 - rim * rim / (rim + (size - 1) * kFloorCore);
  return static_cast<int>((std::copysign(across, cores) + 1) * kHalfSide + 0.5f);
}

// Three boxes of radius r are all but a Gaussian of deviation r.
Raster<FloorShadow> blur_bands(const FloorBands& bands, const FloorLayout& layout) {
  std::array<Raster<float>, kHeightBands> blurred;
  tbb::parallel_for(0, kHeightBands, [&](int band) {
    Raster<float>& image = blurred[band];
    image.resize(kFloorSide, kFloorSide);
    std::ranges::transform(bands.pixels, image.pixels.begin(), [&](const auto& all) { return all[band]; });
    const glm::vec2 radii = kBlurs[band] * layout.unit * (kFloorCore * kHalfSide) / layout.core;
    for (int pass = 0; pass < 6; ++pass) image = box_blurred(image, std::max(radii[pass % 2], 1.0f));
  });
  Raster<FloorShadow> shadow(kFloorSide, kFloorSide, {0, 0});
  for (int band = 0; band < kHeightBands; ++band) {
    for (size_t texel = 0; texel < shadow.pixels.size(); ++texel) {
      shadow.pixels[texel].sky += blurred[band].pixels[texel];
      shadow.pixels[texel].contact += blurred[band].pixels[texel] * kContactWeights[band];
    }
  }
  return shadow;
}

}  // namespace diorama
