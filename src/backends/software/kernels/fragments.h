// Lists of (pixel, triangle) pairs, which are shaded in full vectors.
#pragma once

#include "backends/software/kernels/interpolation.h"

HWY_BEFORE_NAMESPACE();
namespace diorama::software::HWY_NAMESPACE {

constexpr int kPixelBits = 2 * kTileBits;

struct FragmentList {
  static constexpr int kCapacity = 4 * kTilePixels;

  int count = 0;
  Aligned<int32_t, kCapacity + 2 * kLanes> ids;     // of the triangle; 0 is the sky
  Aligned<int32_t, kCapacity + 2 * kLanes> places;  // the pixel in the tile, and above it a bit a sample

  HWY_INLINE void add(Int id, Int place, Mask chosen) {
    const int at = count;
    count = at + store_packed(id, chosen, &ids[at]);
    store_packed(place, chosen, &places[at]);
  }

  // Fills the last vector with copies that cover no sample.
  HWY_INLINE void pad() {
    store(Int(ids[count - 1]), &ids[count]);
    store(Int(places[count - 1] & (kTilePixels - 1)), &places[count]);
  }

  int pixel(int index) const { return places[index] & (kTilePixels - 1); }
  int samples(int index) const { return places[index] >> kPixelBits; }

  // The centres of a vector of fragments, in the tile at the pixel `corner`.
  HWY_INLINE Vec2 centres(int first, const glm::ivec2& corner) const {
    const Int place = load(&places[first]);
    return {to_real(bit_field<0, kTileBits>(place)) + (static_cast<float>(corner.x) + 0.5f),
            to_real(bit_field<kTileBits, kTileBits>(place)) + (static_cast<float>(corner.y) + 0.5f)};
  }
};

// Lists each distinct id of each pixel once. Ids below `least_id` are left out.
template <int Samples>
HWY_INLINE void list_visible(const int32_t* ids, int32_t least_id, FragmentList& list) {
  constexpr int32_t kFirst = 1 << kPixelBits;
  const Int below = least_id - 1;
  list.count = 0;
  for (int first = 0; first < kTilePixels; first += kLanes) {
    const Int pixel = lane_numbers() + first;
    if constexpr (Samples == 1) {
      list.add(load(ids + first), pixel | kFirst, load(ids + first) > below);
    } else {
      Int a, b, c, d;
      load_records(ids + 4 * first, a, b, c, d);
      if (!any_lane((a | b | c | d) > below)) continue;
      const Mask ab = equal(a, b), ac = equal(a, c), ad = equal(a, d);
      list.add(a,
               pixel | kFirst | pick(ab, 2 * kFirst, 0) | pick(ac, 4 * kFirst, 0) | pick(ad, 8 * kFirst, 0),
               a > below);
      if (all_lanes(ab && ac && ad)) continue;
      const Mask bc = equal(b, c), bd = equal(b, d), cd = equal(c, d);
      list.add(b, pixel | 2 * kFirst | pick(bc, 4 * kFirst, 0) | pick(bd, 8 * kFirst, 0), b > below && !ab);
      list.add(c, pixel | 4 * kFirst | pick(cd, 8 * kFirst, 0), c > below && !(ac || bc));
      list.add(d, pixel | 8 * kFirst, d > below && !(ad || bd || cd));
    }
  }
}

// Moves the fragments with ids from `first_id` up to `end_id` out of `list`.
HWY_INLINE void take_range(int32_t first_id, int32_t end_id, FragmentList& list, FragmentList& taken) {
  const int count = list.count;
  list.count = 0;
  taken.count = 0;
  for (int first = 0; first < count; first += kLanes) {
    const Int id = load(&list.ids[first]);
    const Int place = load(&list.places[first]);
    const Mask live = first_lanes(count - first);
    const Mask inside = id > first_id - 1 && id < end_id;
    taken.add(id, place, live && inside);
    list.add(id, place, live && !inside);
  }
}

// Calls use(draw call, fragments) for each draw call in `list`, with a null draw call for the sky. Empties
// `list`.
template <class Use>
HWY_INLINE void for_each_call(const RasterPass& pass, bool has_one_call, FragmentList& list, const Use& use) {
  FragmentList taken;
  while (list.count > 0) {
    const PlacedCall* call = list.ids[0] == 0 ? nullptr : &pass.calls[pass.call_of(list.ids[0])];
    FragmentList& part = has_one_call ? list : taken;
    if (!has_one_call) take_range(call ? call->first_id : 0, call ? call->end_id : 1, list, taken);
    part.pad();
    use(call, part);
    part.count = 0;
  }
}

// Exposed radiance and opacity of a vector of fragments. A null draw call is the sky.
inline HWY_NOINLINE Vec4 shade(Shader& shader, const PlacedCall* call, const int32_t* ids,
                               const Vec2& pixel) {
  const Vec4 color =
      call ? Interpolator(shader, *call, ids, pixel).shade() : Vec4(shader.shade_sky(pixel), 1.0f);
  return {shader.expose(shader.xyz(color)), color.w};
}

// For each fragment of a vector, a bit for each of its pixel's samples that passes the alpha test.
inline HWY_NOINLINE Int kept_samples(Shader& shader, const PlacedCall& call, const int32_t* ids,
                                     const Vec2& pixel, int samples) {
  const Interpolator at(shader, call, ids, pixel);
  const int tests = shader.features.resamples_cut_out ? samples : 1;
  Int kept = 0;
  for (int index = 0; index < tests; ++index)
    kept = kept | pick(shader.is_kept(at.fragment, call.call.cutoff, index), tests == 1 ? 15 : 1 << index, 0);
  return call.call.skips_glass ? pick(shader.is_mostly_glass(at.fragment), 0, kept) : kept;
}

}  // namespace diorama::software::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
