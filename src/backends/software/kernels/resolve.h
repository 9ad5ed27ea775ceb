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
    const Int places = load(&list.places[first]);
    const Int bits = shift_right<kPixelBits>(places);
    const Int pairs = (bits & 5) + (shift_right<1>(bits) & 5);
    const Int weight = Samples == 1 ? shift_left<2>(bits) : (pairs & 3) + shift_right<2>(pairs);
    const Vec3 color = shader.tone_map(shader.xyz(radiance)) * static_cast<float>(kOne);
    Aligned<int32_t, 2 * kLanes> packed;
    store_records((nearest_int(color.x) | shift_left<16>(nearest_int(color.y))) * weight,
                  (nearest_int(color.z) | kOne << 16) * weight, packed);
    const Int starts = shift_left<1>(places & (kTilePixels - 1));
    if (all_lanes(equal(starts, shift_left<1>(lane_numbers()) + first_lane(starts)))) {
      int32_t* run = &sums_[2 * list.pixel(first)];
      for (const int half : {0, kLanes}) store(load(run + half) + load(&packed[half]), run + half);
      return;
    }
    const Aligned<int32_t> pixels = each_lane(starts);
#pragma GCC unroll 32
    for (int lane = 0; lane < kLanes; ++lane) {
      uint64_t sum = 0;
      uint64_t share = 0;
      int32_t* pixel = &sums_[pixels[lane]];
      std::memcpy(&sum, pixel, sizeof(sum));
      std::memcpy(&share, &packed[2 * lane], sizeof(share));
      sum += share;
      std::memcpy(pixel, &sum, sizeof(sum));
    }
  }

  HWY_INLINE bool is_bare(int first) const {
    return all_lanes(equal(load(&sums_[2 * first]) | load(&sums_[2 * first + kLanes]), 0));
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

  // What `mean` gives for pixels that one fragment each covers.
  HWY_INLINE static Vec4 mean_of_one(Shader& shader, const Vec3& radiance, const Vec4& background) {
    const Vec3 color = shader.tone_map(radiance) * static_cast<float>(kOne);
    const auto whole = [](Real value) HWY_ATTR { return to_real(nearest_int(value)); };
    const Vec4 covered =
        Vec4(whole(color.x), whole(color.y), whole(color.z), static_cast<float>(kOne)) * (1.0f / kOne);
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
    const Int places = load(&list.places[first]);
    const Aligned<int32_t> starts = each_lane((places & (kTilePixels - 1)) * (4 * Samples));
    const Aligned<int32_t> samples = each_lane(shift_right<kPixelBits>(places));
    const Aligned<int32_t> throughs = each_lane(bits_of(1.0f - radiance.w));
#pragma GCC unroll 4
    for (int lane = 0; lane < kLanes; ++lane)
      lay_over(&colors[lane].x, std::bit_cast<float>(throughs[lane]), samples[lane], &layers_[starts[lane]]);
  }

  static bool is_bare(int /*first*/) { return false; }  // finding out would cost as much as it saves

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
  // For each set of samples, all ones in the floats that it covers.
  static constexpr auto kCovered = [] {
    Aligned<int32_t, 16 * 16> words{};
    for (int index = 0; index < 16 * 16; ++index) words[index] = -(index / 16 >> index % 16 / 4 & 1);
    return words;
  }();

  HWY_INLINE static void lay_over(const float* color, float through, int samples, float* layers) {
#if HWY_TARGET != HWY_SCALAR
    if constexpr (Samples == 4) {
      const FloatVector over = hn::LoadDup128(kFloats, color);
      for (int first = 0; first < 4 * Samples; first += kVectorLanes) {
        const FloatVector covered = hn::BitCast(kFloats, hn::Load(kInts, &kCovered[16 * samples + first]));
        const FloatVector under = hn::Load(kFloats, layers + first);
        hn::Store(hn::IfVecThenElse(covered, over + under * hn::Set(kFloats, through), under), kFloats,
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
    const Int background = std::bit_cast<int32_t>(shader.context.frame->background);
    for (int first = 0; first < kTilePixels; first += kLanes) {
      const bool is_background = !shader.frame_features.gradient && canvas.is_bare(first);
      store(is_background ? background : to_rgba8(shader, mean(first)), &pixels[first]);
    }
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
