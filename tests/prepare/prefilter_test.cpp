#include "assets/environment/prefilter.h"

#include <gtest/gtest.h>

#include <cmath>
#include <glm/glm.hpp>
#include <numbers>

namespace diorama {
namespace {

constexpr double kRadian = std::numbers::pi / 180;

double energy(const HdrImage& image) {
  double sum = 0;
  for (int y = 0; y < image.height; ++y) {
    const double band =
        std::cos(180 * kRadian * y / image.height) - std::cos(180 * kRadian * (y + 1) / image.height);
    for (const glm::vec3& texel : image.row(y)) sum += texel.x * band / image.width;
  }
  return sum;
}

TEST(Prefilter, KeepsASunsEnergyAtEveryRoughness) {
  for (const glm::ivec2 sun : {glm::ivec2(0, 90), {301, 150}, {77, 20}}) {
    HdrImage sky(600, 300, glm::vec3(0));
    sky.at(sun.x, sun.y) = glm::vec3(50000);
    for (const HdrImage& level : prefilter(sky)) EXPECT_NEAR(energy(level) / energy(sky), 1, 0.03) << sun.y;
  }
}

}  // namespace
}  // namespace diorama
