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
constexpr std::array<float, kHeightBands> kContactWeights{1, 0.95f, 0.6f, 0.27f};

// Three boxes of radius r, which are all but a Gaussian of deviation r. Whole rows are worked on at a time.
void blur_columns(Raster<float>& image, float radius) {
  Raster<float> sums(kFloorSide, kFloorSide + 1, 0);  // of the rows above
  const auto add_sums_at = [&](float place, float weight, float* __restrict row) {
    const float inside = std::clamp(place, 0.0f, float{kFloorSide});
    const int whole = std::min(static_cast<int>(inside), kFloorSide - 1);
    const float share = inside - static_cast<float>(whole);
    const float* above = &sums.at(0, whole);
    for (int x = 0; x < kFloorSide; ++x)
      row[x] += (above[x] + (above[x + kFloorSide] - above[x]) * share) * weight;
  };
  for (int pass = 0; pass < 3; ++pass) {
    for (int y = 0; y < kFloorSide; ++y)
      std::ranges::transform(sums.row(y), image.row(y), sums.row(y + 1).begin(), std::plus());
    std::ranges::fill(image.pixels, 0.0f);
    for (int y = 0; y < kFloorSide; ++y) {
      add_sums_at(static_cast<float>(y) + 0.5f + radius, 0.5f / radius, &image.at(0, y));
      add_sums_at(static_cast<float>(y) + 0.5f - radius, -0.5f / radius, &image.at(0, y));
    }
  }
}

void transpose_square(Raster<float>& image) {
  for (int y = 0; y < kFloorSide; ++y) {
    for (int x = 0; x < y; ++x) std::swap(image.at(x, y), image.at(y, x));
  }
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
  const float from_edge = (std::copysign(across, cores) + 1) * kHalfSide + 0.5f;
  return static_cast<int>(from_edge);
}

Raster<FloorShadow> blur_bands(const FloorBands& bands, const FloorLayout& layout) {
  std::array<Raster<float>, kHeightBands> blurred;
  tbb::parallel_for(0, kHeightBands, [&](int band) {
    Raster<float>& image = blurred[band];
    image.resize(kFloorSide, kFloorSide);
    std::ranges::transform(bands.pixels, image.pixels.begin(),
                           [&](const auto& all) { return all[band] / float{kWholeSky}; });
    const glm::vec2 radii = kBlurs[band] * layout.unit * (kFloorCore * kHalfSide) / layout.core;
    for (const float radius : {radii.y, radii.x}) {
      blur_columns(image, std::max(radius, 1.0f));
      transpose_square(image);
    }
  });
  Raster<FloorShadow> shadow(kFloorSide, kFloorSide, {0, 0});
  for (int band = 0; band < kHeightBands; ++band) {
    for (size_t texel = 0; texel < shadow.pixels.size(); ++texel) {
      shadow.pixels[texel].sky += blurred[band].pixels[texel];
      shadow.pixels[texel].contact += blurred[band].pixels[texel] * kContactWeights[band];
    }
  }
  // A toe, which deepens the foot of a wall and never clips.
  for (FloorShadow& texel : shadow.pixels) {
    const float open = std::max(1 - texel.contact, 0.0f);
    texel.contact = 1 - open * std::sqrt(open);
  }
  return shadow;
}

}  // namespace diorama
