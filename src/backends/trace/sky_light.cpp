#include "backends/trace/sky_light.h"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "base/math.h"

namespace diorama::trace {
namespace {

constexpr int kWidestGrid = 1024;  // a cell is then smaller than the sun
constexpr int kNarrowestGrid = 256;
constexpr int kWidestFace = 128;             // the grid resolves a texel even in such a face's corner
constexpr double kLeastSampledShare = 0.02;  // of the sky's power

// The place, in entries, at which running sums reach `share` of their total.
double inverse_of(std::span<const double> sums, double share) {
  const double wanted = share * sums.back();
  const size_t index = std::ranges::upper_bound(sums, wanted) - sums.begin();
  const double before = index > 0 ? sums[index - 1] : 0;
  return static_cast<double>(index) + (wanted - before) / (sums[index] - before);
}

// The sums of each row's cells from its left, and those of the rows' power from the top.
class SkyDistribution {
 public:
  SkyDistribution(const Texels& cells, float threshold)
      : columns_(cells.width, cells.height), rows_(cells.height) {
    tbb::parallel_for(0, cells.height, [&](int y) {
      double sum = 0;
      for (int x = 0; x < cells.width; ++x) {
        const float luminance =
            glm::dot(glm::vec3(decode_texel(cells.at(x, y), Encoding::rgb9e5)), kLuminance);
        columns_.at(x, y) = sum += std::max(luminance - threshold, 0.0f);
      }
      rows_[y] = sum * (height_at(y) - height_at(y + 1)) * (2 * math::kPi / cells.width);
    });
    std::partial_sum(rows_.begin(), rows_.end(), rows_.begin());
  }

  double power() const { return rows_.back(); }

  SkySample sample(const Texels& cells, double across, double down) const {
    const double y = inverse_of(rows_, down);
    const int row = std::min(static_cast<int>(y), cells.height - 1);
    const double x = inverse_of(columns_.row(row), across);
    const double height = glm::mix(height_at(row), height_at(row + 1), y - row);
    const double radius = std::sqrt(1 - height * height);
    const double longitude = 360 * x / cells.width - 180;
    return {{radius * math::cos_degrees(longitude), height, radius * math::sin_degrees(longitude)},
            cells.at(std::min(static_cast<int>(x), cells.width - 1), row)};
  }

 private:
  double height_at(int row) const { return math::cos_degrees(180.0 * row / columns_.height); }

  Raster<double> columns_;
  std::vector<double> rows_;
};

}  // namespace

SkyGrid sky_grid(const shader::SceneBlock& scene, bool is_cube) {
  glm::ivec2 size(scene.sky_size);
  int level = 0;
  while (size.x > (is_cube ? kWidestFace : kWidestGrid) || size.y > kWidestGrid) {
    size = glm::max(size / 2, 1);
    ++level;
  }
  if (is_cube) size *= glm::ivec2(8, 4);
  const glm::ivec2 least(kNarrowestGrid, kNarrowestGrid / 2);
  return {size * ((least + size - 1) / size), level};
}

SkyLight make_sky_light(Texels cells) {
  SkyLight sky;
  const double power = SkyDistribution(cells, 0).power();
  sky.threshold = static_cast<float>(power / (4 * math::kPi));
  const SkyDistribution bright(cells, sky.threshold);
  if (bright.power() > kLeastSampledShare * power) {
    sky.density_scale = static_cast<float>(1 / bright.power());
    sky.samples.resize(kSkySampleSide * kSkySampleSide);
    // Multi-jittered (Chiu et al. 1994): no two share a stratum of either axis.
    tbb::parallel_for(0, kSkySampleSide * kSkySampleSide, [&](int index) {
      constexpr int kShuffle = 79;  // near the side over the golden ratio
      const int column = index % kSkySampleSide, row = index / kSkySampleSide;
      const auto place = [](int stratum, int other) {
        return (stratum + (other * kShuffle % kSkySampleSide + 0.5) / kSkySampleSide) / kSkySampleSide;
      };
      sky.samples[index] = bright.sample(cells, place(column, row), place(row, column));
    });
  }
  sky.cells = make_single_level(std::move(cells), Encoding::rgb9e5);
  return sky;
}

}  // namespace diorama::trace
