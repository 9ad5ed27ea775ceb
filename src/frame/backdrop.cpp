#include "frame/backdrop.h"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "base/contract.h"

namespace diorama {
namespace {

// The texels of a side under one of the next level: a tent, which for an even side is [1 3 3 1] / 8.
struct Tent {
  static constexpr int kMostTaps = 6;  // from three texels to one

  int first = 0;
  int count = 0;
  std::array<float, kMostTaps> weights{};
};

std::vector<Tent> tents(int side) {
  std::vector<Tent> all(level_side(side, 1));
  const double radius = static_cast<double>(side) / static_cast<double>(all.size());
  for (size_t index = 0; index < all.size(); ++index) {
    Tent& tent = all[index];
    const double centre = (static_cast<double>(index) + 0.5) * radius - 0.5;
    tent.first = std::max(static_cast<int>(std::floor(centre - radius)) + 1, 0);
    tent.count = std::min(static_cast<int>(std::ceil(centre + radius)), side) - tent.first;
    DIORAMA_ASSERT(tent.count <= Tent::kMostTaps);
    const auto height = [&](int tap) { return radius - std::abs(tent.first + tap - centre); };
    double total = 0;
    for (int tap = 0; tap < tent.count; ++tap) total += height(tap);
    for (int tap = 0; tap < tent.count; ++tap) tent.weights[tap] = static_cast<float>(height(tap) / total);
  }
  return all;
}

void reduce(const RadianceImage& from, RadianceImage& to) {
  constexpr int kRowsInTask = 16;
  const std::vector<Tent> across = tents(from.width);
  const std::vector<Tent> down = tents(from.height);
  to.resize(level_side(from.width, 1), level_side(from.height, 1));
  tbb::parallel_for(tbb::blocked_range<int>(0, to.height, kRowsInTask), [&](const auto& rows) {
    std::vector<glm::vec4> row(from.width);
    for (int y = rows.begin(); y < rows.end(); ++y) {
      std::ranges::fill(row, glm::vec4(0));
      for (int tap = 0; tap < down[y].count; ++tap) {
        const glm::vec4* source = &from.at(0, down[y].first + tap);
        const float weight = down[y].weights[tap];
        for (int x = 0; x < from.width; ++x) row[x] += source[x] * weight;
      }
      for (int x = 0; x < to.width; ++x) {
        glm::vec4 sum(0);
        for (int tap = 0; tap < across[x].count; ++tap)
          sum += row[across[x].first + tap] * across[x].weights[tap];
        to.at(x, y) = sum;
      }
    }
  });
}

}  // namespace

Frame backdrop_frame(const Frame& frame, size_t index) {
  DIORAMA_ASSERT(index < frame.backdrop_calls.size());
  Frame behind = frame;
  behind.view.size = frame.scene.backdrop_size;
  behind.width = behind.view.size.x;
  behind.height = behind.view.size.y;
  behind.grid = 1;
  behind.calls = frame.backdrop_calls[index];
  behind.backdrop_calls.resize(index);
  return behind;
}

void blur_levels(const Frame& frame, Backdrop& backdrop) {
  backdrop.levels.resize(static_cast<size_t>(frame.scene.backdrop_last_level) + 1);
  for (size_t level = 1; level < backdrop.levels.size(); ++level)
    reduce(backdrop.levels[level - 1], backdrop.levels[level]);
}

}  // namespace diorama
