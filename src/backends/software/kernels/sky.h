// The sky behind the meshes.
#pragma once

#include "backends/software/kernels/fragments.h"

HWY_BEFORE_NAMESPACE();
namespace diorama::software::HWY_NAMESPACE {

constexpr int kSkyVectors = 8;

using SkyVectors = std::array<Vec3, kSkyVectors>;

// The exposed radiance of `count` vectors of a tile's pixels, as shade_sky gives it. That is one long chain
// of waits, so a sharp sky takes it a step at a time, in loops whose turns the CPU overlaps.
inline HWY_NOINLINE void shade_sky_vectors(Shader& shader, const int32_t* pixels, int count,
                                           const glm::ivec2& corner, SkyVectors& radiances) {
  const auto centres = [&](ptrdiff_t index)
                           HWY_ATTR { return pixel_centres(load(pixels + index * kLanes), corner); };
  if (shader.frame_features.blurred_sky || !shader.frame_features.environment) {
    for (int index = 0; index < count; ++index)
      radiances[index] = shader.expose(shader.shade_sky(centres(index)));
    return;
  }
  std::array<Shader::SkyPlace, kSkyVectors> places;
  for (int index = 0; index < count; ++index)
    places[index] = shader.sky_place(shader.environment_direction(shader.ray_direction(centres(index))));
  const Real level = shader.sky_detail(shader.scene.pixel_angle);
  for (int index = 0; index < count; ++index)
    radiances[index] =
        shader.expose(shader.sky_between_levels(places[index], level) * shader.scene.environment_tint);
}

// Calls use(first, exposed radiance) for each vector of `pixels`.
template <class Use>
HWY_INLINE void for_each_sky_vector(Shader& shader, const int32_t* pixels, int count,
                                    const glm::ivec2& corner, const Use& use) {
  SkyVectors radiances;
  TableWindow window;
  shader.sky_window = &window;
  for (int first = 0; first < count; first += kSkyVectors * kLanes) {
    const int vectors = std::min((count - first + kLanes - 1) / kLanes, kSkyVectors);
    shade_sky_vectors(shader, pixels + first, vectors, corner, radiances);
    for (int index = 0; index < vectors; ++index) use(first + index * kLanes, radiances[index]);
  }
  shader.sky_window = nullptr;
}

}  // namespace diorama::software::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
