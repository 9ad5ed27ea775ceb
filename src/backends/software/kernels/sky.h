// The sky behind the meshes.
#pragma once

#include "backends/software/kernels/fragments.h"

HWY_BEFORE_NAMESPACE();
namespace diorama::software::HWY_NAMESPACE {

// The exposed radiance of pixels of a tile, as shade_sky gives it. That is one long chain of waits. A
// magnified sky therefore takes it a step at a time, in loops whose turns the CPU overlaps.
class SkyShader {
 public:
  HWY_INLINE SkyShader(Shader& shader, const glm::ivec2& corner) : shader_(shader), corner_(corner) {}

  // Calls use(first, radiance) for each vector of `pixels`.
  template <class Use>
  HWY_INLINE void for_each_vector(const int32_t* pixels, int count, const Use& use) {
    for (int first = 0; first < count; first += kVectors * kLanes) {
      const int vectors = std::min((count - first + kLanes - 1) / kLanes, kVectors);
      shade(pixels + first, vectors);
      for (int index = 0; index < vectors; ++index) use(first + index * kLanes, radiances_[index]);
    }
  }

 private:
  static constexpr int kVectors = 8;

  HWY_NOINLINE void shade(const int32_t* pixels, int vectors) {
    const auto centres = [&](ptrdiff_t index)
                             HWY_ATTR { return pixel_centres(load(pixels + index * kLanes), corner_); };
    const FrameFeatures& features = shader_.frame_features;
    if (features.blurred_sky || !features.environment ||
        any_lane(shader_.sky_detail(shader_.scene.pixel_angle) > 0.0f)) {
      for (int index = 0; index < vectors; ++index)
        radiances_[index] = shader_.expose(shader_.shade_sky(centres(index)));
      return;
    }
    const Texture& table = *shader_.context.frame->tables[kSkyTable];
    const Shader::SkyLevel level = shader_.sky_level(0.0f);
    std::array<TablePlace, kVectors> places;
    for (int index = 0; index < vectors; ++index) {
      const Vec3 direction = shader_.environment_direction(shader_.ray_direction(centres(index)));
      places[index] = {table, shader_.sky_texel(level, shader_.sky_place(direction))};
    }
    for (int index = 0; index < vectors; ++index) {
      const Vec3 texels =
          window_.holds(places[index]) ? window_.blend(places[index]) : window_.read(table, places[index]);
      radiances_[index] = shader_.expose(texels * shader_.scene.environment_tint);
    }
  }

  Shader& shader_;
  const glm::ivec2 corner_;
  TableWindow window_;  // the next row of pixels mostly lies in it too
  std::array<Vec3, kVectors> radiances_;
};

}  // namespace diorama::software::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
