// Where paths leave their light: the sums of one tile, and the rows of the image that are being finished.
#pragma once

#include <array>
#include <cstdint>
#include <glm/glm.hpp>

#include "base/buffer.h"

namespace diorama::trace {

constexpr int kTraceTileBits = 4;
constexpr int kTraceTileSide = 1 << kTraceTileBits;
// A pixel's paths are summed in this many runs, whose spread measures its noise.
constexpr int kRunBits = 2;
constexpr int kRuns = 1 << kRunBits;

// The sums of one run, each of four numbers. Light is exposed radiance. A path belongs to the body or to the
// reflection of the first surface that it meets; the second sum of each pair is the reflection's.
constexpr int kExactSum = 0;     // light that has no noise; last, the background that is seen directly
constexpr int kLightSum = 1;     // a pair
constexpr int kAlbedoSum = 3;    // a pair, of the first rough surface on the way
constexpr int kNormalSum = 5;    // a pair, of the same surface, from 0 to 1; last, their weight
constexpr int kDepthSum = 7;     // the first surface's depth, and its weight
constexpr int kThroughSum = 8;   // the background that is seen through glass
constexpr int kCatcherSum = 9;   // what a shadow catcher would hide under a full shadow
constexpr int kOfferedSum = 10;  // the light that heads for the catcher
constexpr int kArrivedSum = 11;
constexpr int kSumCount = 12;

// Terms are multiples of 2^-24, so their sums are exact in doubles and their order makes no difference.
using RunSums = std::array<glm::dvec4, kSumCount>;
using TileSums = std::array<RunSums, kTraceTileSide * kTraceTileSide * kRuns>;

// Rows of floats, each in several planes. A margin of zeros lets a filter read past both ends of a row.
class Planes {
 public:
  static constexpr int kMargin = 32;

  void resize(int width, int rows, int planes);

  // Moves the rows up, so that the first `rows` are dropped.
  void scroll(int rows);

  float* row(int y, int plane) {
    return &values_[(static_cast<size_t>(y) * planes_ + plane) * stride_ + kMargin];
  }
  const float* row(int y, int plane) const { return const_cast<Planes*>(this)->row(y, plane); }
  ptrdiff_t stride() const { return static_cast<ptrdiff_t>(stride_); }  // from one plane to the next

 private:
  size_t stride_ = 0;
  int planes_ = 0;
  Buffer<float> values_;
};

// A noisy part of the picture is its albedo times a light, which is denoised alone and so loses no texture.
enum class Channel { body, reflection, through, shadow };

// A channel's planes, after the three of its light.
constexpr int kVariancePlane = 3;
constexpr int kLightPlanes = 4;
constexpr int kHuePlane = 4;  // three: the albedo over its brightest part
constexpr int kBrightnessPlane = 7;
constexpr int kNormalPlane = 8;  // three
constexpr int kChannelPlanes = 11;

// The planes before the channels.
constexpr int kExactPlane = 0;  // three
constexpr int kBackgroundPlane = 3;
constexpr int kDepthPlane = 4;
constexpr int kSharedPlanes = 5;

// Some rows of the picture, in cells that are its pixels or finer.
struct Film {
  int width = 0;
  int first_row = 0;
  int end_row = 0;
  int channels = 0;       // the first so many
  int filter_passes = 0;  // of the denoiser, up to 5
  Planes raw;
  Planes denoised;  // kLightPlanes for each channel, and as many again to work in

  // The passes reach 2, 4, 8 cells and so on, and the step before them 2 more.
  int filter_reach() const { return filter_passes > 0 ? 2 << filter_passes : 0; }

  static int plane_of(Channel channel) { return kSharedPlanes + kChannelPlanes * static_cast<int>(channel); }

  // Takes the means of a tile whose pixels had `paths` paths each.
  void develop(const TileSums& sums, const glm::ivec2& corner, const glm::ivec2& size, int paths);
};

}  // namespace diorama::trace
