#include "occlusion/exposure.h"

#include <algorithm>
#include <cmath>

#include "base/parallel.h"
#include "base/wide_vectors.h"

namespace diorama {
namespace {

constexpr size_t kRun = 256;  // surfels that are summed side by side, in loops that a compiler vectorises
using Run = std::array<float, kRun>;

// The floor's brightness as each side sees it, from a ring of taps 45 degrees down.
glm::vec2 floor_light(const Surfel& surfel, const LitFloor& floor) {
  constexpr std::array<std::array<float, 2>, 6> kRing{
      {{1, 0}, {0.5f, 0.866f}, {-0.5f, 0.866f}, {-1, 0}, {-0.5f, -0.866f}, {0.5f, -0.866f}}};
  const float height = std::max(surfel.position.y - floor.layout.height, 1.0f);
  glm::vec2 light(0);
  glm::vec2 total(0);
  for (const auto& [x, z] : kRing) {
    const float cosine = glm::dot(surfel.normal, glm::vec3(x, -1, z));
    const glm::vec2 weights = glm::max(glm::vec2(cosine, -cosine), 0.0f) + 0.05f;
    const FloorShadow& shadow = floor.shadow.at(floor.layout.texel_at(surfel.position.x + x * height, 0),
                                                floor.layout.texel_at(surfel.position.z + z * height, 1));
    light += weights * std::max(1 - shadow.sky, 0.0f);
    total += weights;
  }
  return light / total * floor.albedo;
}

struct SideSums {
  Run floor_light{};
  Run lost{}, x{}, y{}, z{};

  // `up` is the light lost along the axis, and `down` that lost against it.
  void add(size_t lane, const glm::vec3& axis, float up, float down) {
    lost[lane] += up + down;
    x[lane] += (up - down) * axis.x;
    y[lane] += (up - down) * axis.y;
    z[lane] += (up - down) * axis.z;
  }

  SideExposure mean(size_t lane, const glm::vec3& normal, float total) const {
    const glm::vec3 sum(x[lane], y[lane], z[lane]);
    return {(sum - normal * glm::dot(sum, normal)) / total, 1 - lost[lane] / total};
  }
};

DIORAMA_WIDE_VECTORS void integrate_run(const Surfels& surfels, const SkyRays& rays, const LitFloor* floor,
                                        const Block& block, std::span<Exposure> exposures) {
  const std::span<const Surfel> own(&surfels.all[block.begin], block.end - block.begin);
  Run xs{}, ys{}, zs{}, totals{};
  SideSums front, back;
  for (size_t lane = 0; lane < own.size(); ++lane) {
    xs[lane] = own[lane].normal.x;
    ys[lane] = own[lane].normal.y;
    zs[lane] = own[lane].normal.z;
    const glm::vec2 light = floor ? floor_light(own[lane], *floor) : glm::vec2(1);
    front.floor_light[lane] = light.x;
    back.floor_light[lane] = light.y;
  }
  std::array<int32_t, kRun> bits{};
  for (int number = 0; number < kSkyAxes; ++number) {
    const int bit = number % kAxesInGroup;
    if (bit == 0) std::copy_n(&rays.blocked[number / kAxesInGroup][block.begin], own.size(), bits.begin());
    const glm::vec3 axis = sky_axes()[number];
    for (size_t lane = 0; lane < kRun; ++lane) {
      const float cosine = xs[lane] * axis.x + ys[lane] * axis.y + zs[lane] * axis.z;
      const float along = (std::abs(cosine) + cosine) / 2;
      const float against = along - cosine;
      const auto blocked_up = static_cast<float>(bits[lane] >> bit & 1);
      const auto open_down = static_cast<float>(~bits[lane] >> (kAxesInGroup + bit) & 1);
      front.add(lane, axis, along * blocked_up, against * (1 - open_down * front.floor_light[lane]));
      back.add(lane, axis, against * blocked_up, along * (1 - open_down * back.floor_light[lane]));
      totals[lane] += std::abs(cosine);
    }
  }
  for (size_t lane = 0; lane < own.size(); ++lane) {
    exposures[block.begin + lane] = {front.mean(lane, own[lane].normal, totals[lane]),
                                     back.mean(lane, own[lane].normal, totals[lane])};
  }
}

}  // namespace

Buffer<Exposure> integrate_exposure(const Surfels& surfels, const SkyRays& rays, const LitFloor* floor) {
  Buffer<Exposure> exposures(surfels.all.size());
  for_blocks(exposures.size(), kRun,
             [&](const Block& block) { integrate_run(surfels, rays, floor, block, exposures); });
  return exposures;
}

}  // namespace diorama
