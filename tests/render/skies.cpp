#include "render/skies.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "render/fixture.h"

namespace diorama::test {

Vec3 compass(const Vec3& direction) { return 0.5 + 0.35 * glm::normalize(direction); }

Vec3 lat_long_direction(int x, int y, int height) {
  using std::numbers::pi;
  const double around = ((x + 0.5) / height - 1) * pi, down = (y + 0.5) / height * pi;
  return {std::sin(down) * std::cos(around), std::cos(down), std::sin(down) * std::sin(around)};
}

std::string radiance_file(int height, const Sky& sky) {
  std::string bytes = with("#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y $ +X $\n", height, 2 * height);
  for (int index = 0; index < 2 * height * height; ++index) {
    const Vec3 color = sky(lat_long_direction(index % (2 * height), index / (2 * height), height));
    int exponent = 0;
    std::frexp(std::max({color.r, color.g, color.b}), &exponent);
    for (int channel = 0; channel < 3; ++channel) {
      bytes += static_cast<char>(std::min(std::lround(std::ldexp(color[channel], 8 - exponent)), 255L));
    }
    bytes += static_cast<char>(exponent + 128);
  }
  return bytes;
}

}  // namespace diorama::test
