// Decoding texels, and blending four of them.
#pragma once

#include "backends/simd/transpose.h"
#include "image/texture.h"

HWY_BEFORE_NAMESPACE();
namespace diorama::simd::HWY_NAMESPACE {

// `Count` bits from bit `First` up, left in their place. The factor 2^First goes into a constant, which is
// exact.
template <int First, int Count>
HWY_INLINE Real unshifted(Int texel) {
  return to_real(texel & (((1 << Count) - 1) << First));
}

constexpr int kLeastCurvedSrgb = 11;

// Of the byte from bit `First` up. Above the straight part, a quartic fit that is within 0.05 of a level.
template <int First, bool MayBeDark>
HWY_INLINE Real decode_srgb(Int texel) {
  constexpr float kUnit = 1.0f / 255 / (1 << First);
  constexpr float kUnit2 = kUnit * kUnit;
  const Real c = unshifted<First, 8>(texel);
  const Real curve =
      0.00106364353f +
      c * (0.028079675f * kUnit + c * (0.561962727f * kUnit2 + c * (0.523846162f * kUnit2 * kUnit -
                                                                    c * (0.115389986f * kUnit2 * kUnit2))));
  return MayBeDark ? select(c < static_cast<float>(kLeastCurvedSrgb << First), c * (kUnit / 12.92f), curve)
                   : curve;
}

template <Encoding Kind, bool MayBeDark = true>
HWY_INLINE Vec3 decode(Int texel) {
  if constexpr (Kind == Encoding::rgb9e5) {
    const Real scale = from_bits((shift_right<4>(texel) & 31 << 23) + ((127 - 24) << 23));
    return Vec3(to_real(bit_field<0, 9>(texel)), to_real(bit_field<9, 9>(texel)),
                to_real(bit_field<18, 9>(texel))) *
           scale;
  } else if constexpr (Kind == Encoding::srgb8) {
    return {decode_srgb<0, MayBeDark>(texel), decode_srgb<8, MayBeDark>(texel),
            decode_srgb<16, MayBeDark>(texel)};
  } else {
    constexpr float kUnit = 1.0f / 255;
    return {unshifted<0, 8>(texel) * kUnit, unshifted<8, 8>(texel) * (kUnit / 0x100),
            unshifted<16, 8>(texel) * (kUnit / 0x10000)};
  }
}

// Four texels, and how far each lane lies from the first towards the right and the lower ones.
struct TexelQuad {
  Int top_left, top_right, bottom_left, bottom_right;
  Real across, down;

  // From each lane's two texels of both rows.
  HWY_INLINE TexelQuad(const Vec4& upper, const Vec4& lower, Real right_share, Real lower_share)
      : top_left(bits_of(upper.x)),
        top_right(bits_of(upper.y)),
        bottom_left(bits_of(lower.x)),
        bottom_right(bits_of(lower.y)),
        across(right_share),
        down(lower_share) {}

  HWY_INLINE Vec3 color(Encoding encoding) const {
    if (encoding == Encoding::linear8) return blend<Encoding::linear8>();
    if (encoding == Encoding::rgb9e5) return blend<Encoding::rgb9e5>();
    return has_dark_channel() ? blend<Encoding::srgb8>() : blend<Encoding::srgb8, false>();
  }

  // Of an 8-bit encoding. It is divided last, so that opaque is exactly 1.
  HWY_INLINE Real alpha() const {
    if (all_lanes(equal(shift_right<24>(top_left & top_right & bottom_left & bottom_right), -1))) return 1.0f;
    const auto of = [](Int texel) HWY_ATTR { return to_real(bit_field<24, 8>(texel)); };
    return mix(mix(of(top_left), of(top_right), across), mix(of(bottom_left), of(bottom_right), across),
               down) /
           255.0f;
  }

 private:
  template <Encoding Kind, bool MayBeDark = true>
  HWY_INLINE Vec3 blend() const {
    return mix(mix(decode<Kind, MayBeDark>(top_left), decode<Kind, MayBeDark>(top_right), across),
               mix(decode<Kind, MayBeDark>(bottom_left), decode<Kind, MayBeDark>(bottom_right), across),
               down);
  }

  HWY_INLINE bool has_dark_channel() const {
#if HWY_TARGET == HWY_SCALAR
    return true;
#else
    const hn::Repartition<uint8_t, decltype(kInts)> bytes;
    const auto least = [&](Int a, Int b) HWY_ATTR {
      return hn::Min(hn::Min(hn::BitCast(bytes, a.low), hn::BitCast(bytes, a.high)),
                     hn::Min(hn::BitCast(bytes, b.low), hn::BitCast(bytes, b.high)));
    };
    const auto limits = hn::BitCast(bytes, hn::Set(kInts, kLeastCurvedSrgb * 0x010101));
    return !hn::AllFalse(bytes,
                         hn::Min(least(top_left, top_right), least(bottom_left, bottom_right)) < limits);
#endif
  }
};

}  // namespace diorama::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
