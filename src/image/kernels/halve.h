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
HWY_INLINE Floats decode_channel(Words shifted, const SrgbTables* srgb) {
  const Words code = hn::And(shifted, hn::Set(kWords, 255));
  return IsSrgb ? hn::GatherIndex(kFloats, srgb->linear.data(), hn::BitCast(kInts, code)) : share_of(code);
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

template <bool IsSrgb>
HWY_INLINE Words filter_taps(const Taps& taps, const RowsToHalve& from) {
  Words differences = hn::Zero(kWords);
  for (int i = 1; i < taps.count; ++i)
    differences = hn::Or(differences, hn::Xor(taps.texels[i], taps.texels[0]));
  if (hn::AllTrue(kWords, hn::Eq(differences, hn::Zero(kWords)))) return taps.texels[0];

  Floats sums[3] = {hn::Zero(kFloats), hn::Zero(kFloats), hn::Zero(kFloats)};
  Floats coverage = hn::Zero(kFloats);
  Floats total = hn::Zero(kFloats);
  for (int i = 0; i < taps.count; ++i) {
    const Words texel = taps.texels[i];
    const Floats alpha = share_of(hn::ShiftRight<24>(texel));
    const Floats weight =
        from.weigh_by_alpha ? taps.areas[i] * (alpha + hn::Set(kFloats, kLeastAlphaWeight)) : taps.areas[i];
    sums[0] += decode_channel<IsSrgb>(texel, from.srgb) * weight;
    sums[1] += decode_channel<IsSrgb>(hn::ShiftRight<8>(texel), from.srgb) * weight;
    sums[2] += decode_channel<IsSrgb>(hn::ShiftRight<16>(texel), from.srgb) * weight;
    coverage += alpha * taps.areas[i];
    total += weight;
  }
  Words texel = encode_channel<false>(coverage, nullptr);
  for (int channel = 2; channel >= 0; --channel) {
    const Floats mean = from.weigh_by_alpha ? sums[channel] / total : sums[channel];
    texel = hn::Or(hn::ShiftLeft<8>(texel), encode_channel<IsSrgb>(mean, from.srgb));
  }
  return texel;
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
