// Writing tiles into their raster.
#pragma once

#include <hwy/cache_control.h>

#include "backends/simd/lanes.h"
#include "backends/software/raster_pass.h"

HWY_BEFORE_NAMESPACE();
namespace diorama::software::HWY_NAMESPACE {

using namespace simd::HWY_NAMESPACE;

// The part of a target that some tiles of one row stand for. hwy::FlushStream must follow the writing of
// colours.
template <class Pixel>
struct Window {
  Pixel* first;
  size_t stride;
  glm::ivec2 size;

  Window(const RasterPass& pass, const Target<Pixel>& target, const TileRun& run, int grid = 1)
      : stride(target.raster.width), is_large_(target.raster.pixels.size() >= kLeastStreamedPixels) {
    const glm::ivec2 low = glm::ivec2(run.first_column, run.row) * kTileSide;
    const glm::ivec2 high = glm::min(glm::ivec2(run.end_column, run.row + 1) * kTileSide, pass.view.size);
    first = &target.raster.at(target.corner.x + low.x / grid, target.corner.y + low.y / grid);
    size = (high - low) / grid;
  }

  void fill(const Pixel& value) const {
    if constexpr (std::is_same_v<Pixel, Rgba8>) {
      if (stream([&](int /*x*/, int /*y*/)
                     HWY_ATTR { return hn::Set(kInts, std::bit_cast<int32_t>(value)); }))
        return;
    }
    for (int y = 0; y < size.y; ++y) std::fill_n(first + y * stride, size.x, value);
  }

  // From rows of `side` values of the pixels' size.
  template <class Value>
  void copy(const Value* values, int side) const {
    static_assert(sizeof(Value) == sizeof(Pixel));
    if constexpr (std::is_same_v<Pixel, Rgba8>) {
      if (stream([&](int x, int y) HWY_ATTR { return hn::LoadU(kInts, values + y * side + x); })) return;
    }
    for (int y = 0; y < size.y; ++y) {
      if (size.x == kTileSide) {  // a length that is known compiles to a few moves
        std::memcpy(first + y * stride, values + y * side, kTileSide * sizeof(Pixel));
      } else {
        std::memcpy(first + y * stride, values + y * side, size.x * sizeof(Pixel));
      }
    }
  }

 private:
  static constexpr size_t kLeastStreamedPixels = 1 << 20;

  // Non-temporal stores: an image too large for the cache gains nothing from fetching lines that it only
  // overwrites. Returns false if it is small, or its rows here are not whole lines.
  template <class Source>
  bool stream(const Source& source) const {
    constexpr size_t kLine = 64;
    if (!is_large_ || ((stride | size.x) * sizeof(Pixel) | reinterpret_cast<uintptr_t>(first)) % kLine != 0)
      return false;
    for (int y = 0; y < size.y; ++y) {
      for (int x = 0; x < size.x; x += kVectorLanes)
        hn::Stream(source(x, y), kInts, reinterpret_cast<int32_t*>(first + y * stride + x));
    }
    return true;
  }

  bool is_large_;
};

}  // namespace diorama::software::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
