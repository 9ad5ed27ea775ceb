// The environment's light, for rays that escape and for rays that seek it.
#pragma once

#include "backends/trace/kernels/directions.h"
#include "backends/trace/sky_light.h"

HWY_BEFORE_NAMESPACE();
namespace diorama::trace::HWY_NAMESPACE {

struct SkyRay {
  Vec3 direction;
  Vec3 radiance;
  Real pdf;
};

HWY_INLINE SkyRay sky_ray(Shader& shader, const SkyLight& sky, const Vec3& direction, Int texel) {
  const Vec3 radiance = decode<Encoding::rgb9e5>(texel);
  return {direction, radiance * shader.scene.environment_tint,
          max(dot(radiance, kLuminance) - sky.threshold, 0.0f) * sky.density_scale};
}

// Into 0 to count - 1. Any share is safe, NaN included.
HWY_INLINE Int index_at(Real share, int count) {
  return nearest_int(min(max(floor(share * static_cast<float>(count)), 0.0f), static_cast<float>(count - 1)));
}

inline HWY_NOINLINE SkyRay sky_towards(Shader& shader, const SkyLight& sky, const Vec3& direction) {
  const Vec2 uv = shader.latitude_longitude(shader.environment_direction(direction));
  const Int cell = index_at(uv.y, sky.cells.height) * sky.cells.width + index_at(uv.x, sky.cells.width);
  return sky_ray(shader, sky, direction, bits_of(gather4(sky.cells.texels.data(), each_lane(cell)).x));
}

// The sky has samples.
inline HWY_NOINLINE SkyRay sample_sky(Shader& shader, const SkyLight& sky, const Vec2& u) {
  const Int index = index_at(u.y, kSkySampleSide) * kSkySampleSide + index_at(u.x, kSkySampleSide);
  const Vec4 sample = gather4(sky.samples.data(), each_lane(index));
  const vec2 turn = shader.scene.environment_turn;
  const Vec3 direction(sample.x * turn.x + sample.z * turn.y, sample.y,
                       sample.z * turn.x - sample.x * turn.y);
  return sky_ray(shader, sky, direction, bits_of(sample.w));
}

}  // namespace diorama::trace::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
