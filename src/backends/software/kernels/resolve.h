// Stage 4: from a tile's shaded fragments to pixels, while they are still in the cache.
#pragma once

#include <glm/gtc/type_ptr.hpp>

#include "backends/simd/pixels.h"
#include "backends/software/kernels/fragments.h"

HWY_BEFORE_NAMESPACE();
namespace diorama::software::HWY_NAMESPACE {

// Sums the tone-mapped samples of each pixel, where nothing is blended. The sums are whole numbers,
// so the order in which fragments come makes no difference.
template <int Samples>
class PixelSums {
 public:
  HWY_INLINE PixelSums() { std::memset(sums_.data(), 0, sizeof(sums_)); }

  HWY_INLINE void add(Shader& shader, const Vec4& radiance, const FragmentList& list, int first) {
    const Int bits = shift_right<kPixelBits>(load(&list.places[first]));
    const Int pairs = (bits & 5) + (shift_right<1>(bits) & 5);
    const Int weight = Samples == 1 ? shift_left<2>(bits) : (pairs & 3) + shift_right<2>(pairs);
    const Vec3 color = shader.tone_map(shader.xyz(radiance)) * static_cast<float>(kOne);
    const Int low = (nearest_int(color.x) | shift_left<16>(nearest_int(color.y))) * weight;
    const Int high = (nearest_int(color.z) | kOne << 16) * weight;
    Aligned<int32_t, 2 * kLanes> packed;
    store_records(low, high, packed);
    for (int lane = 0; lane < kLanes; ++lane) {
      uint64_t sum = 0;
      uint64_t share = 0;
      int32_t* pixel = &sums_[2 * list.pixel(first + lane)];
      std::memcpy(&sum, pixel, sizeof(sum));
      std::memcpy(&share, &packed[2 * lane], sizeof(share));
      sum += share;
      std::memcpy(pixel, &sum, sizeof(sum));
    }
  }

  // Premultiplied, over the background.
  HWY_INLINE Vec4 mean(Shader& /*shader*/, int first, const Vec4& background) const {
    Int low, high;
    load_records(&sums_[2 * first], low, high);
    const Vec4 covered = Vec4(to_real(bit_field<0, 16>(low)), to_real(bit_field<16, 16>(low)),
                              to_real(bit_field<0, 16>(high)), to_real(bit_field<16, 16>(high))) *
                         (0.25f / kOne);
    return covered + background * (1.0f - covered.w);
  }

 private:
  static constexpr int32_t kOne = 16383;  // four fit 16 bits, and a step is a fifth of the darkest level

  Aligned<int32_t, 2 * kTilePixels> sums_;  // four 16-bit channels a pixel
};

// The premultiplied radiance of each sample, for a tile with blended surfaces.
template <int Samples>
class SampleLayers {
 public:
  HWY_INLINE SampleLayers() { std::memset(layers_.data(), 0, sizeof(layers_)); }

  // Lays fragments over what is there, in order.
  HWY_INLINE void add(Shader& shader, const Vec4& radiance, const FragmentList& list, int first) {
    Aligned<glm::vec4> colors;
    store_records({shader.xyz(radiance) * radiance.w, radiance.w}, colors);
    for (int lane = 0; lane < kLanes; ++lane)
      lay_over(&colors[lane].x, list.samples(first + lane), list.pixel(first + lane));
  }

  HWY_INLINE Vec4 mean(Shader& shader, int first, const Vec4& background) const {
    Vec4 sum(vec4(0));
    for (int sample = 0; sample < Samples; ++sample) {
      const float* layers = &layers_[4 * (first * Samples + sample)];
      sum = sum + shader.over_background(gather4([layers](int lane) { return layers + 4 * Samples * lane; }),
                                         background);
    }
    return sum * (1.0f / Samples);
  }

  // The mean of a pixel's samples, before the tone map.
  glm::vec4 radiance(int pixel) const {
    const auto sample = [&](int index) { return glm::make_vec4(&layers_[4 * (pixel * Samples + index)]); };
    if constexpr (Samples == 1) return sample(0);
    return ((sample(0) + sample(1)) + (sample(2) + sample(3))) * 0.25f;
  }

 private:
  HWY_INLINE void lay_over(const float* color, int samples, int pixel) {
    const float through = 1 - color[3];
    float* layers = &layers_[4 * Samples * pixel];
#if HWY_TARGET != HWY_SCALAR
    if constexpr (Samples == 4) {
      const FloatVector over = hn::LoadDup128(kFloats, color);
      const IntVector sample_bits = hn::Set(kInts, 1) << hn::ShiftRight<2>(hn::Iota(kInts, 0));
      for (int first = 0; first < 4 * Samples; first += kVectorLanes) {
        const MaskVector covered = less(hn::Zero(kInts), sample_bits & hn::Set(kInts, samples >> first / 4));
        const FloatVector under = hn::Load(kFloats, layers + first);
        hn::Store(hn::IfThenElse(covered, over + under * hn::Set(kFloats, through), under), kFloats,
                  layers + first);
      }
      return;
    }
#endif
    for (int index = 0; index < 4 * Samples; ++index) {
      if ((samples >> index / 4 & 1) != 0) layers[index] = color[index % 4] + layers[index] * through;
    }
  }

  Aligned<float, 4 * Samples * kTilePixels> layers_;
};

using TilePixels = Aligned<int32_t, kTilePixels>;

// Fills the first (kTileSide / grid) squared of `pixels`, each the mean of grid x grid of the tile's.
// `top` is the tile's first row.
template <class Canvas>
HWY_INLINE void resolve(Shader& shader, const Canvas& canvas, int top, int grid, TilePixels& pixels) {
  const auto mean = [&](int first) HWY_ATTR {
    const Real y = to_real(shift_right<kTileBits>(lane_numbers() + first) + top) + 0.5f;
    return canvas.mean(shader, first, shader.background_at(y));
  };
  if (grid == 1) {
    for (int first = 0; first < kTilePixels; first += kLanes)
      store(to_rgba8(shader, mean(first)), &pixels[first]);
    return;
  }
  const int side = kTileSide / grid;
  Aligned<glm::vec4, kTilePixels / 4> sums;
  sums.fill(glm::vec4(0));
  for (int first = 0; first < kTilePixels; first += kLanes) {
    Aligned<glm::vec4> lanes;
    store_records(mean(first), lanes);
    const int shift = std::countr_zero(static_cast<unsigned>(grid));
    glm::vec4* row = &sums[(first / kTileSide >> shift) * side];
    for (int lane = 0; lane < kLanes; ++lane) row[(first % kTileSide + lane) >> shift] += lanes[lane];
  }
  for (int first = 0; first < side * side; first += kLanes) {
    const Vec4 sum = gather4([&](int lane) { return &sums[first + lane]; });
    store(to_rgba8(shader, sum * (1.0f / static_cast<float>(grid * grid))), &pixels[first]);
  }
}

}  // namespace diorama::software::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
