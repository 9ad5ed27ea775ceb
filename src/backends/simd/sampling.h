// Filtering maps as OpenGL defines it, in floats. Any coordinates are safe, NaN included.
#pragma once

#include "backends/simd/texels.h"
#include "frame/draw.h"

HWY_BEFORE_NAMESPACE();
namespace diorama::simd::HWY_NAMESPACE {

// Into 0..1.
HWY_INLINE Real wrapped(Real t, Wrap wrap) {
  if (wrap == Wrap::repeat) t = t - floor(t);
  if (wrap == Wrap::mirror) t = 1.0f - abs(t - 2.0f * floor(0.5f * t) - 1.0f);
  return min(max(t, 0.0f), 1.0f);
}

// The two texels of a side that a coordinate lies between.
struct Taps {
  Int first, second;
  Real share;
};

HWY_INLINE Taps taps(Real t, Real side, Wrap wrap, bool nearest) {
  const Real position = nearest ? floor(t * side) : t * side - 0.5f;
  const Real before = floor(position);
  const Int last = nearest_int(side) - 1;
  const Int first = min(nearest_int(before), last);
  const bool repeats = wrap == Wrap::repeat;
  return {pick(first < 0, repeats ? last : Int(0), first),
          pick(first < last, first + 1, repeats ? Int(0) : last), position - before};
}

// Where the bilinear filter reads one level of a map.
class LevelTaps {
 public:
  HWY_INLINE void place(const Sampler& sampler, const Vec2& at, Real level, bool nearest) {
    const Texture& texture = *sampler.texture;
    const Int numbers = nearest_int(level);
    const int number = first_lane(numbers);
    const int32_t* starts = texture.level_starts.data();
    pitch_ = level_side(texture.width, number);
    const bool is_one_level = all_lanes(equal(numbers, number));
    if (is_one_level && !nearest && place_inside(at, starts[number], level_side(texture.height, number)))
      return;

    const Real shrink = power_of_two(-level);
    const Real width = max(floor(shrink * static_cast<float>(texture.width)), 1.0f);
    const Real height = max(floor(shrink * static_cast<float>(texture.height)), 1.0f);
    const Taps x = taps(at.x, width, sampler.wrap_u, nearest);
    const Taps y = taps(at.y, height, sampler.wrap_v, nearest);
    const Int start = is_one_level ? Int(starts[number])
                                   : Int(hn::GatherIndex(kInts, starts, numbers.low),
                                         hn::GatherIndex(kInts, starts, numbers.high));
    store(start + x.first + y.first * nearest_int(width), top_left_.data());
    store(start + x.first + y.second * nearest_int(width), bottom_left_.data());
    store(x.second - x.first, to_right_.data());
    at_edge_ = lane_bits(!equal(x.second - x.first, 1));
    across_ = x.share;
    down_ = y.share;
  }

  HWY_NOINLINE Vec4 filter(const Texture& texture) const {
    const uint32_t* texels = texture.texels.data();
    prefetch_rows(texels);
    TexelQuad quad(gather4(texels, top_left_), gather4(texels, bottom_left_), across_, down_);
    if (at_edge_ != 0) {
      auto above = each_lane(quad.top_right), below = each_lane(quad.bottom_right);
      for (uint32_t lanes = at_edge_; lanes != 0; lanes &= lanes - 1) {
        const int lane = std::countr_zero(lanes);
        above[lane] = static_cast<int32_t>(texels[top_left_[lane] + to_right_[lane]]);
        below[lane] = static_cast<int32_t>(texels[bottom_left_[lane] + to_right_[lane]]);
      }
      quad.top_right = load(above.data());
      quad.bottom_right = load(below.data());
    }
    return {quad.color(texture.encoding), texture.encoding == Encoding::rgb9e5 ? 1.0f : quad.alpha()};
  }

 private:
  // The usual case, in which nothing wraps. Returns false if it is not that.
  HWY_INLINE bool place_inside(const Vec2& at, int start, int height) {
    const Real x = at.x * static_cast<float>(pitch_) - 0.5f;
    const Real y = at.y * static_cast<float>(height) - 0.5f;
    if (!all_lanes(min(x, y) >= 0.0f && x < static_cast<float>(pitch_ - 1) &&
                   y < static_cast<float>(height - 1)))
      return false;
    const Int first = nearest_int(floor(y)) * pitch_ + nearest_int(floor(x)) + start;
    store(first, top_left_.data());
    store(first + pitch_, bottom_left_.data());
    at_edge_ = 0;
    across_ = x - floor(x);
    down_ = y - floor(y);
    return true;
  }

  // The next rows of pixels go on up or down the map, in strides that the CPU does not foresee.
  HWY_INLINE void prefetch_rows(const uint32_t* texels) const {
    for (int lane = 0; lane < kLanes; lane += 10) {
      for (const ptrdiff_t rows : {-4, -3, 4, 5})
        __builtin_prefetch(texels + top_left_[lane] + rows * pitch_);
    }
  }

  Aligned<int32_t> top_left_, bottom_left_;
  Aligned<int32_t> to_right_;  // 1, except in the lanes at_edge_
  Real across_, down_;
  uint32_t at_edge_;
  int pitch_;  // of the first lane's level
};

// A material's maps are mostly of one size and read at one place, so the taps of the last are kept.
class MapReader {
 public:
  // `uv` has its origin at the top left. The sampler must outlive this.
  HWY_NOINLINE Vec4 sample(const Sampler& sampler, const Vec2& uv, const Real& lod) {
    const Texture& texture = *sampler.texture;
    if (!has_taps_for(sampler, uv, lod)) place(sampler, uv, lod);
    Vec4 color = finer_.filter(texture);
    if (sampler.magnifies_nearest() != (sampler.filter == Filter::nearest)) magnify(sampler, color);
    return blends_levels_ ? mix(color, coarser_.filter(texture), coarser_share_) : color;
  }

 private:
  HWY_INLINE bool has_taps_for(const Sampler& sampler, const Vec2& uv, Real lod) const {
    if (!sampler_) return false;
    const Texture &a = *sampler.texture, &b = *sampler_->texture;
    const Int changes =
        (bits_of(uv.x) ^ bits_of(uv_.x)) | (bits_of(uv.y) ^ bits_of(uv_.y)) | (bits_of(lod) ^ bits_of(lod_));
    return a.width == b.width && a.height == b.height && a.levels() == b.levels() &&
           sampler.wrap_u == sampler_->wrap_u && sampler.wrap_v == sampler_->wrap_v &&
           sampler.filter == sampler_->filter && all_lanes(equal(changes, 0));
  }

  HWY_INLINE Vec2 wrapped_uv() const {
    return {wrapped(uv_.x, sampler_->wrap_u), wrapped(uv_.y, sampler_->wrap_v)};
  }

  HWY_INLINE void place(const Sampler& sampler, const Vec2& uv, Real lod) {
    sampler_ = &sampler;
    uv_ = uv;
    lod_ = lod;
    const Vec2 at = wrapped_uv();
    const auto last =
        static_cast<float>(sampler.filter == Filter::trilinear ? sampler.texture->levels() - 1 : 0);
    const Real level = min(max(lod, 0.0f), last);
    const Real finer = floor(level);
    const bool nearest = sampler.filter == Filter::nearest;
    finer_.place(sampler, at, finer, nearest);
    blends_levels_ = any_lane(level > finer);
    if (!blends_levels_) return;
    coarser_.place(sampler, at, min(finer + 1.0f, last), nearest);
    coarser_share_ = level - finer;
  }

  // Samples the lanes that are magnified again, for a sampler whose two filters differ.
  HWY_NOINLINE void magnify(const Sampler& sampler, Vec4& color) const {
    const Mask lanes = !(lod_ > 0.0f);
    if (!any_lane(lanes)) return;
    LevelTaps taps;
    taps.place(sampler, wrapped_uv(), 0.0f, sampler.magnifies_nearest());
    const Vec4 magnified = taps.filter(*sampler.texture);
    color = {select(lanes, magnified.x, color.x), select(lanes, magnified.y, color.y),
             select(lanes, magnified.z, color.z), select(lanes, magnified.w, color.w)};
  }

  const Sampler* sampler_ = nullptr;
  Vec2 uv_;
  Real lod_;
  LevelTaps finer_, coarser_;
  Real coarser_share_;
  bool blends_levels_;
};

}  // namespace diorama::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
