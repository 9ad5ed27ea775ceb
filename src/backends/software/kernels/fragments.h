// Lists of (pixel, triangle) pairs, which are shaded in full vectors.
#pragma once

#include "backends/software/kernels/interpolation.h"

HWY_BEFORE_NAMESPACE();
namespace diorama::software::HWY_NAMESPACE {

constexpr int kPixelBits = 2 * kTileBits;

HWY_INLINE Vec2 pixel_centres(Int pixels, const glm::ivec2& corner) {
  return {to_real(bit_field<0, kTileBits>(pixels)) + (static_cast<float>(corner.x) + 0.5f),
          to_real(bit_field<kTileBits, kTileBits>(pixels)) + (static_cast<float>(corner.y) + 0.5f)};
}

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

  // The centres of a vector of fragments, in the tile at the pixel `corner`.
  HWY_INLINE Vec2 centres(int first, const glm::ivec2& corner) const {
    return pixel_centres(load(&places[first]), corner);
  }
};

// The vectors of samples in which triangles show. Noting one costs far less than splitting it into pixels,
// which is then done for many at once.
template <int Samples>
class SpanList {
 public:
  // A vector narrower than a pixel lists each of its samples apart.
  static constexpr int kSamplesTogether = std::min(Samples, kVectorLanes);

  int count = 0;

  // For the spans of any one triangle, after `listed` others.
  static bool has_room(int listed) { return listed <= kInTile; }

  // `shown` has a bit for each lane. Returns the next place.
  HWY_INLINE int put(int place, int32_t id, int first_sample, uint32_t shown) {
    const int in_pixel = kSamplesTogether == Samples ? 0 : first_sample % Samples;
    ids_[place] = id;
    words_[place] = static_cast<int32_t>(shown << in_pixel) | static_cast<unsigned>(first_sample) / Samples
                                                                  << 16;
    return place + (shown != 0 ? 1 : 0);
  }

  // In order. make_room() empties a full list.
  template <class MakeRoom>
  HWY_INLINE void move_to(FragmentList& list, const MakeRoom& make_room) const {
    const Int span = shift_right<std::countr_zero(unsigned{kPixels})>(lane_numbers());
    const Int pixel = lane_numbers() & (kPixels - 1);
    const Int to_bit_15 = nearest_int(power_of_two(to_real(15 - pixel * Samples)));
    for (int first = 0; first < count; first += kLanes / kPixels) {
      if (list.count > FragmentList::kCapacity - kLanes) make_room();
      const Int word = bits_of(look_up(from_bits(load(&words_[first])), span));
      const Int samples = bit_field<15, Samples>(word * to_bit_15);
      list.add(bits_of(look_up(from_bits(load(&ids_[first])), span)),
               (shift_right<16>(word) + pixel) | shift_left<kPixelBits>(samples),
               samples > 0 && span < count - first);
    }
  }

 private:
  static constexpr int kPixels = kVectorLanes / kSamplesTogether;  // of one span
  static constexpr int kInTile = kTilePixels * Samples / kVectorLanes;

  Aligned<int32_t, 2 * kInTile + kLanes> ids_;
  Aligned<int32_t, 2 * kInTile + kLanes> words_;  // a bit a sample, and from bit 16 the first pixel
};

// Lists each distinct id of each pixel once. Ids below `least_id` are left out. Those of the first samples
// come first, so that a covered row of pixels stays one vector.
template <int Samples>
HWY_INLINE void list_visible(const int32_t* ids, int32_t least_id, FragmentList& list) {
  constexpr int32_t kFirst = 1 << kPixelBits;
  const Int below = least_id - 1;
  FragmentList others;
  list.count = 0;
  for (int first = 0; first < kTilePixels; first += kLanes) {
    const Int pixel = lane_numbers() + first;
    if constexpr (Samples == 1) {
      list.add(load(ids + first), pixel | kFirst, load(ids + first) > below);
    } else {
      const int32_t* samples = ids + 4 * first;
      const Int any =
          load(samples) | load(samples + kLanes) | load(samples + 2 * kLanes) | load(samples + 3 * kLanes);
      if (!any_lane(any > below)) continue;
      Int a, b, c, d;
      load_records(samples, a, b, c, d);
      const Mask ab = equal(a, b), ac = equal(a, c), ad = equal(a, d);
      list.add(a,
               pixel | kFirst | pick(ab, 2 * kFirst, 0) | pick(ac, 4 * kFirst, 0) | pick(ad, 8 * kFirst, 0),
               a > below);
      if (all_lanes(ab && ac && ad)) continue;
      const Mask bc = equal(b, c), bd = equal(b, d), cd = equal(c, d);
      others.add(b, pixel | 2 * kFirst | pick(bc, 4 * kFirst, 0) | pick(bd, 8 * kFirst, 0), b > below && !ab);
      others.add(c, pixel | 4 * kFirst | pick(cd, 8 * kFirst, 0), c > below && !(ac || bc));
      others.add(d, pixel | 8 * kFirst, d > below && !(ad || bd || cd));
    }
  }
  for (int first = 0; first < others.count; first += kLanes) {
    store(load(&others.ids[first]), &list.ids[list.count + first]);
    store(load(&others.places[first]), &list.places[list.count + first]);
  }
  list.count += others.count;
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

// For each fragment of a vector, a bit for each of its pixel's samples that passes the alpha test.
inline HWY_NOINLINE Int kept_samples(Shader& shader, TriangleLanes& triangles, const int32_t* ids,
                                     const Vec2& pixel, int samples) {
  const PlacedCall& call = triangles.call();
  triangles.load(ids);
  const Interpolator at(shader, triangles, pixel);
  const int tests = shader.features.resamples_cut_out ? samples : 1;
  Int kept = 0;
  for (int index = 0; index < tests; ++index)
    kept = kept | pick(shader.is_kept(at.fragment, call.call.cutoff, index), tests == 1 ? 15 : 1 << index, 0);
  return call.call.skips_glass ? pick(shader.is_mostly_glass(at.fragment), 0, kept) : kept;
}

}  // namespace diorama::software::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
