// Texture filtering as OpenGL defines it, in floats. Any coordinates are safe, NaN included.
#pragma once

#include "backends/simd/transpose.h"
#include "frame/draw.h"

HWY_BEFORE_NAMESPACE();
namespace diorama::simd::HWY_NAMESPACE {

// Above the straight part, a quartic fit that is within 0.05 of a level.
HWY_INLINE Real decode_srgb(Int code) {
  constexpr float kUnit = 1.0f / 255;
  constexpr float kUnit2 = kUnit * kUnit;
  const Real c = to_real(code);
  const Real curve =
      0.00106364353f +
      c * (0.028079675f * kUnit + c * (0.561962727f * kUnit2 + c * (0.523846162f * kUnit2 * kUnit -
                                                                    c * (0.115389986f * kUnit2 * kUnit2))));
  return select(code < 11, c * (kUnit / 12.92f), curve);
}

template <Encoding Kind>
HWY_INLINE Vec4 decode(Int texel) {
  const Real alpha = to_real(bit_field<24, 8>(texel));
  if constexpr (Kind == Encoding::rgb9e5) {
    const Real scale = from_bits(shift_left<23>(bit_field<27, 5>(texel) + (127 - 24)));
    return {Vec3(to_real(bit_field<0, 9>(texel)), to_real(bit_field<9, 9>(texel)),
                 to_real(bit_field<18, 9>(texel))) *
                scale,
            255.0f};
  } else if constexpr (Kind == Encoding::srgb8) {
    return {decode_srgb(bit_field<0, 8>(texel)), decode_srgb(bit_field<8, 8>(texel)),
            decode_srgb(bit_field<16, 8>(texel)), alpha};
  } else {
    return {Vec3(to_real(bit_field<0, 8>(texel)), to_real(bit_field<8, 8>(texel)),
                 to_real(bit_field<16, 8>(texel))) *
                (1.0f / 255),
            alpha};
  }
}

// Four texels, and how far each lane lies from the first towards the right and the lower ones.
struct TexelQuad {
  Int top_left, top_right, bottom_left, bottom_right;
  Real across, down;
};

template <Encoding Kind>
HWY_INLINE Vec4 blend(const TexelQuad& quad) {
  const Vec4 color =
      mix(mix(decode<Kind>(quad.top_left), decode<Kind>(quad.top_right), quad.across),
          mix(decode<Kind>(quad.bottom_left), decode<Kind>(quad.bottom_right), quad.across), quad.down);
  const Int all_four = quad.top_left & quad.top_right & quad.bottom_left & quad.bottom_right;
  if (all_lanes(equal(shift_right<24>(all_four), -1))) return {color.x, color.y, color.z, 1.0f};
  return {color.x, color.y, color.z, color.w / 255.0f};  // divided last, so that opaque is exactly 1
}

HWY_INLINE Vec4 blend(const TexelQuad& quad, Encoding encoding) {
  if (encoding == Encoding::srgb8) return blend<Encoding::srgb8>(quad);
  return encoding == Encoding::linear8 ? blend<Encoding::linear8>(quad) : blend<Encoding::rgb9e5>(quad);
}

// The first of the four texels that a bilinear filter reads, and the shares of those after it.
struct TablePlace {
  Int left, top;
  Real across, down;

  // For texel coordinates that stay inside a single-level texture.
  HWY_INLINE TablePlace(const Texture& table, const Vec2& at) {
    const Real x = min(max(at.x - 0.5f, 0.0f), static_cast<float>(table.width - 1));
    const Real y = min(max(at.y - 0.5f, 0.0f), static_cast<float>(table.height - 1));
    const Real column = min(floor(x), static_cast<float>(table.width - 2));
    const Real row = min(floor(y), static_cast<float>(table.height - 2));
    left = nearest_int(column);
    top = nearest_int(row);
    across = x - column;
    down = y - row;
  }
};

HWY_INLINE TexelQuad table_quad(const Texture& table, const TablePlace& place) {
  const auto first = each_lane(place.top * table.width + place.left);
  const Vec4 upper = gather4(table.texels.data(), first);
  const Vec4 lower = gather4(table.texels.data() + table.width, first);
  return {bits_of(upper.x), bits_of(upper.y), bits_of(lower.x), bits_of(lower.y), place.across, place.down};
}

// The bilinear filter for lanes that all read within three rows of one vector's length, from `window` on.
// Those are decoded once, and nothing is gathered. `firsts` counts along the first two.
template <Encoding Kind>
HWY_INLINE Vec3 blend_in_window(const uint32_t* window, int width, Int firsts, const TablePlace& place) {
  const auto row = [&](ptrdiff_t number) HWY_ATTR {
    return hn::LoadU(kInts, reinterpret_cast<const int32_t*>(window + number * width));
  };
  const Vec4 upper = decode<Kind>({row(0), row(1)});
  const Vec4 lower = decode<Kind>({row(1), row(2)});
  const Int seconds = firsts + 1;
  const auto channel = [&](Real above, Real below) HWY_ATTR {
    return mix(mix(look_up(above, firsts), look_up(above, seconds), place.across),
               mix(look_up(below, firsts), look_up(below, seconds), place.across), place.down);
  };
  return {channel(upper.x, lower.x), channel(upper.y, lower.y), channel(upper.z, lower.z)};
}

inline HWY_NOINLINE Vec3 sample_texels(const Texture& table, const Vec2& at) {
  const TablePlace place(table, at);
  if constexpr (kVectorLanes >= 8) {
    const int left = least_lane(place.left);
    const int top = least_lane(place.top);
    const size_t start = static_cast<size_t>(top) * table.width + left;
    const Int column = place.left - left;
    const Int row = place.top - top;
    if (all_lanes(column < kVectorLanes - 1 && row < 2) && table.encoding != Encoding::linear8 &&
        start + size_t{2} * table.width + kVectorLanes <= table.texels.size()) {
      const Int firsts = column + pick(row > 0, kVectorLanes, 0);
      return table.encoding == Encoding::srgb8
                 ? blend_in_window<Encoding::srgb8>(&table.texels[start], table.width, firsts, place)
                 : blend_in_window<Encoding::rgb9e5>(&table.texels[start], table.width, firsts, place);
    }
  }
  const Vec4 color = blend(table_quad(table, place), table.encoding);
  return {color.x, color.y, color.z};
}

// Of a table in Encoding::linear8, with its alpha.
inline HWY_NOINLINE Vec4 sample_bytes(const Texture& table, const Vec2& at) {
  return blend<Encoding::linear8>(table_quad(table, {table, at}));
}

// One texel's four bytes, each from 0 to 255.
HWY_INLINE Vec4 fetch_bytes(const Texture& table, const Vec2& texel) {
  const Int x = nearest_int(min(max(texel.x, 0.0f), static_cast<float>(table.width - 1)));
  const Int y = nearest_int(min(max(texel.y, 0.0f), static_cast<float>(table.height - 1)));
  const Int bits = bits_of(gather4(table.texels.data(), each_lane(y * table.width + x)).x);
  return {to_real(bit_field<0, 8>(bits)), to_real(bit_field<8, 8>(bits)), to_real(bit_field<16, 8>(bits)),
          to_real(bit_field<24, 8>(bits))};
}

// Bilinear and clamped, each lane in its own whole level. `uv` has its origin at the top left.
inline HWY_NOINLINE Vec4 sample_pyramid(std::span<const Raster<glm::vec4>> levels, const Vec2& uv,
                                        Real level) {
  const Real whole = min(max(level, 0.0f), static_cast<float>(levels.size() - 1));
  const Real shrink = power_of_two(-whole);
  const Real width = max(floor(shrink * static_cast<float>(levels[0].width)), 1.0f);
  const Real height = max(floor(shrink * static_cast<float>(levels[0].height)), 1.0f);
  const Real x = min(max(uv.x * width - 0.5f, 0.0f), width - 1.0f);
  const Real y = min(max(uv.y * height - 0.5f, 0.0f), height - 1.0f);
  const Real left = floor(x);
  const Real top = floor(y);
  const auto numbers = each_lane(nearest_int(whole));
  const auto texel = [&](Real column, Real row) HWY_ATTR {
    const auto places = each_lane(nearest_int(row) * nearest_int(width) + nearest_int(column));
    return gather4([&](int lane) { return levels[numbers[lane]].pixels.data() + places[lane]; });
  };
  const Real right = min(left + 1.0f, width - 1.0f);
  const Real bottom = min(top + 1.0f, height - 1.0f);
  return mix(mix(texel(left, top), texel(right, top), x - left),
             mix(texel(left, bottom), texel(right, bottom), x - left), y - top);
}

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
struct LevelTaps {
  Aligned<int32_t> top_left, bottom_left;
  Int to_right;  // 1, except at an edge
  Real across, down;

  HWY_INLINE LevelTaps(const Sampler& sampler, const Vec2& at, Real level, bool nearest) {
    const Texture& texture = *sampler.texture;
    const Real shrink = power_of_two(-level);
    const Real width = max(floor(shrink * static_cast<float>(texture.width)), 1.0f);
    const Real height = max(floor(shrink * static_cast<float>(texture.height)), 1.0f);
    const Taps x = taps(at.x, width, sampler.wrap_u, nearest);
    const Taps y = taps(at.y, height, sampler.wrap_v, nearest);

    const Int number = nearest_int(level);
    const int32_t* starts = texture.level_starts.data();
    const Int start =
        all_lanes(equal(number, first_lane(number)))
            ? Int(starts[first_lane(number)])
            : Int(hn::GatherIndex(kInts, starts, number.low), hn::GatherIndex(kInts, starts, number.high));
    store(start + x.first + y.first * nearest_int(width), top_left.data());
    store(start + x.first + y.second * nearest_int(width), bottom_left.data());
    to_right = x.second - x.first;
    across = x.share;
    down = y.share;
    prefetch_rows(texture, first_lane(nearest_int(width)));
  }

  // The next rows of pixels go on up or down the map, in strides that the CPU does not foresee.
  HWY_INLINE void prefetch_rows(const Texture& texture, int width) {
    keep_in_memory(top_left);
    const auto texels = reinterpret_cast<uintptr_t>(texture.texels.data());  // the rows may lie outside
    for (int lane = 0; lane < kLanes; lane += 10) {
      for (const ptrdiff_t rows : {-4, -3, 4, 5})
        __builtin_prefetch(
            reinterpret_cast<void*>(texels + sizeof(uint32_t) * (top_left[lane] + rows * width)));
    }
  }
};

inline HWY_NOINLINE Vec4 filter_level(const Texture& texture, const LevelTaps& taps) {
  const uint32_t* texels = texture.texels.data();
  Vec4 upper = gather4(texels, taps.top_left);
  Vec4 lower = gather4(texels, taps.bottom_left);
  const Mask at_edge = !equal(taps.to_right, 1);
  if (any_lane(at_edge)) {
    const Aligned<int32_t> steps = each_lane(taps.to_right);
    auto above = each_lane(bits_of(upper.y)), below = each_lane(bits_of(lower.y));
    for (uint32_t lanes = lane_bits(at_edge); lanes != 0; lanes &= lanes - 1) {
      const int lane = std::countr_zero(lanes);
      above[lane] = static_cast<int32_t>(texels[taps.top_left[lane] + steps[lane]]);
      below[lane] = static_cast<int32_t>(texels[taps.bottom_left[lane] + steps[lane]]);
    }
    upper.y = from_bits(load(above.data()));
    lower.y = from_bits(load(below.data()));
  }
  const TexelQuad quad{bits_of(upper.x), bits_of(upper.y), bits_of(lower.x),
                       bits_of(lower.y), taps.across,      taps.down};
  return blend(quad, texture.encoding);
}

// Samples the lanes that are magnified again, for a sampler whose two filters differ.
inline HWY_NOINLINE Vec4 with_magnified(const Vec4& minified, const Sampler& sampler, const Vec2& at,
                                        Mask lanes) {
  if (!any_lane(lanes)) return minified;
  const Vec4 magnified = filter_level(*sampler.texture, {sampler, at, 0.0f, sampler.magnifies_nearest()});
  return {select(lanes, magnified.x, minified.x), select(lanes, magnified.y, minified.y),
          select(lanes, magnified.z, minified.z), select(lanes, magnified.w, minified.w)};
}

// `uv` has its origin at the top left.
inline HWY_NOINLINE Vec4 sample(const Sampler& sampler, const Vec2& uv, const Real& lod) {
  const Texture& texture = *sampler.texture;
  const Vec2 at(wrapped(uv.x, sampler.wrap_u), wrapped(uv.y, sampler.wrap_v));
  const auto last = static_cast<float>(sampler.filter == Filter::trilinear ? texture.levels() - 1 : 0);
  const Real level = min(max(lod, 0.0f), last);
  const Real finer = floor(level);
  const bool nearest = sampler.filter == Filter::nearest;
  const LevelTaps finer_taps(sampler, at, finer, nearest);
  const auto finer_color = [&]() HWY_ATTR {
    if (sampler.magnifies_nearest() == nearest) return filter_level(texture, finer_taps);
    return with_magnified(filter_level(texture, finer_taps), sampler, at, !(lod > 0.0f));
  };
  if (!any_lane(level > finer)) return finer_color();
  // Both levels' places come first, so that one wait serves for both.
  const LevelTaps coarser_taps(sampler, at, min(finer + 1.0f, last), nearest);
  const Vec4 color = finer_color();
  return mix(color, filter_level(texture, coarser_taps), level - finer);
}

}  // namespace diorama::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
