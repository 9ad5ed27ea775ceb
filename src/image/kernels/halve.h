// The box filter of image/texture.cpp with a texel a lane: the same floats, summed in the same order.
#pragma once

#include <algorithm>

#include "image/kernels/blocks.h"

HWY_BEFORE_NAMESPACE();
namespace diorama::imaging::HWY_NAMESPACE {

constexpr hn::ScalableTag<float> kFloats;
constexpr hn::ScalableTag<int32_t> kInts;

using Floats = hn::Vec<decltype(kFloats)>;

HWY_INLINE Floats share_of(Words code) {
  return hn::ConvertTo(kFloats, hn::BitCast(kInts, code)) * hn::Set(kFloats, 1.0f / 255);
}

template <bool IsSrgb>
HWY_INLINE Words encode_channel(Floats value, const SrgbTables* srgb) {
  const Floats scaled =
      hn::Min(value, hn::Set(kFloats, 1)) * hn::Set(kFloats, IsSrgb ? SrgbTables::kSteps : 255);
  const Words step = hn::BitCast(kWords, hn::ConvertTo(kInts, scaled + hn::Set(kFloats, 0.5f)));
  if (!IsSrgb) return step;
  const Words word = hn::GatherIndex(kWords, srgb->codes.data(), hn::BitCast(kInts, hn::ShiftRight<2>(step)));
  return hn::And(word >> hn::ShiftLeft<3>(hn::And(step, hn::Set(kWords, 3))), hn::Set(kWords, 255));
}

// The texels that a vector of the next level covers, row by row, and the share that each has in it.
struct Taps {
  int count = 0;
  Words texels[9];
  Floats areas[9];
};

HWY_INLINE void add_tap(Taps& taps, Words texels, Floats area) {
  taps.texels[taps.count] = texels;
  taps.areas[taps.count++] = area;
}

// `IsEven` promises that both sides are, which lets the loops unroll.
template <bool IsEven>
HWY_INLINE void load_taps(const RowsToHalve& from, int x, Taps& taps) {
  const bool is_odd = !IsEven && from.width % 2 == 1;
  const int half = from.width / 2;
  Floats across[3] = {hn::Set(kFloats, 0.5f), hn::Set(kFloats, 0.5f), hn::Zero(kFloats)};
  if (is_odd) {
    const Floats share = hn::Set(kFloats, 1.0f / from.width);
    const Floats index = hn::ConvertTo(kFloats, hn::Iota(kInts, 0) + hn::Set(kInts, x));
    across[0] = (hn::Set(kFloats, half) - index) * share;
    across[1] = hn::Set(kFloats, half) * share;
    across[2] = (index + hn::Set(kFloats, 1)) * share;
  }
  for (ptrdiff_t row = 0; row < (IsEven ? 2 : std::max(from.down.count, 1)); ++row) {
    const uint32_t* first = from.texels + row * from.width + ptrdiff_t{2} * x;
    const Floats down = hn::Set(kFloats, IsEven ? 0.5f : from.down.weights[row]);
    const Words low = hn::LoadU(kWords, first);
    const Words high = hn::LoadU(kWords, first + kWordLanes);
    add_tap(taps, hn::ConcatEven(kWords, high, low), down * across[0]);
    add_tap(taps, hn::ConcatOdd(kWords, high, low), down * across[1]);
    if (!is_odd) continue;
    add_tap(taps,
            hn::ConcatOdd(kWords, hn::LoadU(kWords, first + 1 + kWordLanes), hn::LoadU(kWords, first + 1)),
            down * across[2]);
  }
}

template <int Channel>
HWY_INLINE Words code_of(Words texel) {
  return hn::And(hn::ShiftRight<8 * Channel>(texel), hn::Set(kWords, 255));
}

template <class Decode>
HWY_INLINE Floats weighted_sum(const Taps& taps, const Floats* weights, const Decode& decode) {
  Floats sum = decode(taps.texels[0]) * weights[0];
  for (int i = 1; i < taps.count; ++i) sum += decode(taps.texels[i]) * weights[i];
  return sum;
}

// Neighbours are mostly alike, so two vectors of the table tend to hold all their codes and spare the
// gathers.
template <int Channel>
HWY_INLINE Floats srgb_sum(const Taps& taps, const Floats* weights, const float* table) {
  const int middle = static_cast<int>(hn::GetLane(code_of<Channel>(taps.texels[0])));
  const int first = std::clamp(middle - kWordLanes, 0, 256 - 2 * kWordLanes);
  const auto place_of = [&](Words texel)
                            HWY_ATTR { return code_of<Channel>(texel) - hn::Set(kWords, first); };
  Words places = hn::Zero(kWords);
  for (int i = 0; i < taps.count; ++i) places = hn::Or(places, place_of(taps.texels[i]));
  if (!hn::AllTrue(kWords, hn::Lt(places, hn::Set(kWords, 2 * kWordLanes)))) {
    return weighted_sum(taps, weights, [&](Words texel) HWY_ATTR {
      return hn::GatherIndex(kFloats, table, hn::BitCast(kInts, code_of<Channel>(texel)));
    });
  }
  const Floats low = hn::LoadU(kFloats, table + first);
  const Floats high = hn::LoadU(kFloats, table + first + kWordLanes);
  return weighted_sum(taps, weights, [&](Words texel) HWY_ATTR {
    return look_up_in_pair(kFloats, low, high, hn::BitCast(kInts, place_of(texel)));
  });
}

template <int Channel>
HWY_INLINE Floats linear_sum(const Taps& taps, const Floats* weights) {
  return weighted_sum(taps, weights, [](Words texel) HWY_ATTR { return share_of(code_of<Channel>(texel)); });
}

// In its place in the texel. `differences` has the bits that are not the same in all taps.
template <bool IsSrgb, int Channel>
HWY_INLINE Words filter_channel(const Taps& taps, Words differences, const Floats* weights,
                                const Floats* total, const SrgbTables* srgb) {
  const Words bits = hn::Set(kWords, 255U << (8 * Channel));
  if (hn::AllTrue(kWords, hn::Eq(hn::And(differences, bits), hn::Zero(kWords))))
    return hn::And(taps.texels[0], bits);
  Floats sum;
  if constexpr (IsSrgb) {
    sum = srgb_sum<Channel>(taps, weights, srgb->linear.data());
  } else {
    sum = linear_sum<Channel>(taps, weights);
  }
  return hn::ShiftLeft<8 * Channel>(encode_channel<IsSrgb>(total != nullptr ? sum / *total : sum, srgb));
}

template <bool IsSrgb>
HWY_INLINE Words filter_taps(const Taps& taps, const RowsToHalve& from) {
  Words differences = hn::Zero(kWords);
  Floats weights[9];
  Floats total = hn::Zero(kFloats);
  for (int i = 0; i < taps.count; ++i) {
    differences = hn::Or(differences, hn::Xor(taps.texels[i], taps.texels[0]));
    weights[i] = taps.areas[i];
    if (!from.weigh_by_alpha) continue;
    weights[i] *= share_of(code_of<3>(taps.texels[i])) + hn::Set(kFloats, kLeastAlphaWeight);
    total += weights[i];
  }
  const Floats* divisor = from.weigh_by_alpha ? &total : nullptr;
  return filter_channel<IsSrgb, 0>(taps, differences, weights, divisor, from.srgb) |
         filter_channel<IsSrgb, 1>(taps, differences, weights, divisor, from.srgb) |
         filter_channel<IsSrgb, 2>(taps, differences, weights, divisor, from.srgb) |
         filter_channel<false, 3>(taps, differences, taps.areas, nullptr, nullptr);
}

template <bool IsSrgb, bool IsEven>
void halve_vectors(const RowsToHalve from, uint32_t* to) {
  const int columns = from.width / 2;
  for (int next = 0; next < columns; next += kWordLanes) {
    const int x = std::min(next, columns - kWordLanes);  // the last vector overlaps the one before
    Taps taps;
    load_taps<IsEven>(from, x, taps);
    hn::StoreU(filter_taps<IsSrgb>(taps, from), kWords, to + x);
  }
}

inline bool halve_row(const RowsToHalve& from, uint32_t* to) {
  if (from.width / 2 < kWordLanes) return false;
  if (from.width % 2 == 0 && from.down.count == 2) {
    (from.srgb != nullptr ? halve_vectors<true, true> : halve_vectors<false, true>)(from, to);
  } else {
    (from.srgb != nullptr ? halve_vectors<true, false> : halve_vectors<false, false>)(from, to);
  }
  return true;
}

}  // namespace diorama::imaging::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
