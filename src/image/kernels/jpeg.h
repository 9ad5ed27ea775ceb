// JPEG's inverse DCT, upsampling and colour conversion. The fixed point is stb_image's, and so is the
// wrapping of 32-bit sums in a damaged file.
#pragma once

#include <algorithm>
#include <cstring>

#include "image/kernels/blocks.h"

HWY_BEFORE_NAMESPACE();
namespace diorama::imaging::HWY_NAMESPACE {

constexpr hn::ScalableTag<int16_t> kShorts;
constexpr hn::Rebind<uint8_t, decltype(kShorts)> kBytesOfShorts;
constexpr int kShortLanes = hn::MaxLanes(kShorts);
constexpr hn::CappedTag<int32_t, 8> kLines;  // rows or columns of a block
constexpr int kLineLanes = hn::MaxLanes(kLines);

using Shorts = hn::Vec<decltype(kShorts)>;
using Lines = hn::Vec<decltype(kLines)>;

HWY_INLINE Lines times(Lines value, int32_t factor) { return hn::Mul(value, hn::Set(kLines, factor)); }

// Loeffler, Ligtenberg and Moschytz's 8-point transform, with factors in 4096ths.
template <int Shift>
HWY_INLINE void inverse_dct_lines(Lines* at, int32_t offset) {
  const Lines bias = hn::Set(kLines, offset + (1 << (Shift - 1)));
  const Lines sum = hn::ShiftLeft<12>(at[0] + at[4]) + bias;
  const Lines difference = hn::ShiftLeft<12>(at[0] - at[4]) + bias;
  const Lines turned = times(at[2] + at[6], 2217);
  const Lines outer = turned + times(at[2], 3135);
  const Lines inner = turned - times(at[6], 7567);
  const Lines even[4] = {sum + outer, difference + inner, difference - inner, sum - outer};

  const Lines of_all = times(at[1] + at[3] + at[5] + at[7], 4816);
  const Lines of_1_7 = of_all - times(at[1] + at[7], 3685);
  const Lines of_3_5 = of_all - times(at[3] + at[5], 10497);
  const Lines of_3_7 = times(at[3] + at[7], 8034);
  const Lines of_1_5 = times(at[1] + at[5], 1597);
  const Lines odd[4] = {times(at[1], 6149) + of_1_7 - of_1_5, times(at[3], 12586) + of_3_5 - of_3_7,
                        times(at[5], 8410) + of_3_5 - of_1_5, times(at[7], 1223) + of_1_7 - of_3_7};
  for (int i = 0; i < 4; ++i) {
    at[i] = hn::ShiftRight<Shift>(even[i] + odd[i]);
    at[7 - i] = hn::ShiftRight<Shift>(even[i] - odd[i]);
  }
}

HWY_INLINE bool has_only_dc(const int16_t* coefficients) {
  Shorts any = hn::IfThenZeroElse(hn::FirstN(kShorts, 1), hn::LoadU(kShorts, coefficients));
  for (int i = kShortLanes; i < 64; i += kShortLanes) any = hn::Or(any, hn::LoadU(kShorts, coefficients + i));
  return hn::AllTrue(kShorts, hn::Eq(any, hn::Zero(kShorts)));
}

// Clamps four vectors, and makes them the four bytes of each lane.
HWY_INLINE Lines pack_bytes(const Lines* four) {
  Lines packed = hn::Zero(kLines);
  for (int i = 3; i >= 0; --i)
    packed =
        hn::Or(hn::ShiftLeft<8>(packed), hn::Min(hn::Max(four[i], hn::Zero(kLines)), hn::Set(kLines, 255)));
  return packed;
}

inline void inverse_dct(uint8_t* samples, int stride, int16_t* coefficients) {
  if (has_only_dc(coefficients)) {
    const int level = std::clamp(((coefficients[0] + 4) >> 3) + 128, 0, 255);
    for (ptrdiff_t row = 0; row < 8; ++row) std::memset(samples + row * stride, level, 8);
    return;
  }
  HWY_ALIGN int32_t halfway[8][8];  // with two bits of fraction
  Lines at[8];
  for (int x = 0; x < 8; x += kLineLanes) {
    const hn::Rebind<int16_t, decltype(kLines)> narrow;
    for (ptrdiff_t y = 0; y < 8; ++y)
      at[y] = hn::PromoteTo(kLines, hn::LoadU(narrow, coefficients + 8 * y + x));
    inverse_dct_lines<10>(at, 0);
    for (int y = 0; y < 8; ++y) hn::Store(at[y], kLines, &halfway[y][x]);
  }
  for (ptrdiff_t y = 0; y < 8; y += kLineLanes) {
    for (ptrdiff_t i = 0; i < 8; ++i)
      at[i] = load_blocks(kLines, &halfway[0][0] + 8 * (y + i % 4) + i / 4 * 4, 32);
    transpose_blocks(kLines, at);
    transpose_blocks(kLines, at + 4);
    inverse_dct_lines<17>(at, 128 << 17);
    const Lines left = pack_bytes(at);
    const Lines right = pack_bytes(at + 4);
    HWY_ALIGN int32_t rows[2 * kLineLanes];
    store_blocks(hn::InterleaveLower(kLines, left, right), kLines, rows, 8);
    store_blocks(hn::InterleaveUpper(kLines, left, right), kLines, rows + 4, 8);
    for (ptrdiff_t row = 0; row < kLineLanes; ++row)
      std::memcpy(samples + (y + row) * stride, rows + 2 * row, 8);
  }
}

HWY_INLINE Shorts load_samples(const uint8_t* samples) {
  return hn::PromoteTo(kShorts, hn::LoadU(kBytesOfShorts, samples));
}

// A triangle filter both ways: three parts of the nearer sample to one of the farther.
inline void double_chroma(const uint8_t* nearer, const uint8_t* farther, int count, uint8_t* doubled) {
  const auto column = [&](int x) HWY_ATTR {
    return load_samples(nearer + x) * hn::Set(kShorts, 3) + load_samples(farther + x);
  };
  for (int x = 0; x < count; x += kShortLanes) {
    const Shorts own = column(x) * hn::Set(kShorts, 3) + hn::Set(kShorts, 8);
    const Shorts pairs = hn::Or(hn::ShiftRight<4>(own + column(x - 1)),
                                hn::ShiftLeft<8>(hn::ShiftRight<4>(own + column(x + 1))));
    hn::StoreU(hn::BitCast(kBytes, pairs), kBytes, doubled + ptrdiff_t{2} * x);
  }
  doubled[0] = (3 * nearer[0] + farther[0] + 2) / 4;
  doubled[2 * count - 1] = (3 * nearer[count - 1] + farther[count - 1] + 2) / 4;
}

// In sixteenths of a level, rounded down. `factor` is in 4096ths.
HWY_INLINE Shorts chroma_term(Shorts chroma, int16_t factor) {
  return hn::MulHigh(hn::ShiftLeft<8>(chroma - hn::Set(kShorts, 128)), hn::Set(kShorts, factor));
}

HWY_INLINE Shorts to_level(Shorts sixteenths) {
  return hn::Min(hn::Max(hn::ShiftRight<4>(sixteenths), hn::Zero(kShorts)), hn::Set(kShorts, 255));
}

inline void ycbcr_to_rgba(const uint8_t* luma, const uint8_t* blue, const uint8_t* red, int count,
                          uint32_t* texels) {
  for (int x = 0; x < count; x += kShortLanes) {
    const Shorts y = hn::ShiftLeft<4>(load_samples(luma + x)) + hn::Set(kShorts, 8);
    const Shorts cb = load_samples(blue + x);
    const Shorts cr = load_samples(red + x);
    const Shorts green = to_level(y + chroma_term(cr, -2925) + chroma_term(cb, -1410));
    const Shorts red_green = hn::Or(to_level(y + chroma_term(cr, 5743)), hn::ShiftLeft<8>(green));
    const Shorts blue_alpha = hn::Or(to_level(y + chroma_term(cb, 7258)), hn::Set(kShorts, -256));
    store_blocks(hn::BitCast(kWords, hn::InterleaveLower(kShorts, red_green, blue_alpha)), kWords, texels + x,
                 8);
    store_blocks(hn::BitCast(kWords, hn::InterleaveUpper(kShorts, red_green, blue_alpha)), kWords,
                 texels + x + 4, 8);
  }
}

}  // namespace diorama::imaging::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
