// A path's random numbers: pairs of Sobol dimensions, shuffled and Owen-scrambled by hashing (Burley 2020).
//
// A block of pixels shares one sequence, dealt out in Morton order. Neighbours' errors then tend to cancel
// (Ahmed and Wonka 2020), which leaves the denoiser less to do. Nothing here depends on the frame's number.
#pragma once

#include "backends/simd/glsl.h"

HWY_BEFORE_NAMESPACE();
namespace diorama::trace::HWY_NAMESPACE {

using namespace simd::HWY_NAMESPACE;

constexpr int kSequenceBlockBits = 6;  // along a side

// What a pair of numbers decides. Each surface on a path has its own.
enum class Purpose {
  pixel,
  lens,
  wavelength,
  opacity,
  light,
  light_shape,
  sky,
  emitter,
  lobe,
  direction,
  albedo
};

HWY_INLINE Int word(uint32_t value) { return std::bit_cast<int32_t>(value); }

template <int Bits>
HWY_INLINE Int swapped_fields(Int x, int32_t low_fields) {
  return (shift_right<Bits>(x) & low_fields) | shift_left<Bits>(x & low_fields);
}

HWY_INLINE Int reversed_bits(Int x) {
  x = swapped_fields<2>(swapped_fields<1>(x, 0x55555555), 0x33333333);
  return swapped_fields<16>(swapped_fields<8>(swapped_fields<4>(x, 0x0f0f0f0f), 0x00ff00ff), 0xffff);
}

HWY_INLINE Int hashed(Int x) {
  x = (x ^ bit_field<16, 16>(x)) * 0x21f0aaad;
  x = (x ^ bit_field<15, 17>(x)) * 0x735a2d97;
  return x ^ bit_field<15, 17>(x);
}

// Flips each bit by a hash of those below it (Laine and Karras 2011, with Vegdahl's constants).
HWY_INLINE Int nested_permutation(Int x, Int seed) {
  x = x ^ x * 0x3d20adea;
  x = (x + seed) * (bit_field<16, 16>(seed) | 1);
  x = x ^ x * 0x05526c56;
  return x ^ x * 0x53a22864;
}

// The generator matrix of Sobol's second dimension is Pascal's triangle, modulo 2.
HWY_INLINE Int pascal_transform(Int x) {
  x = x ^ (shift_right<1>(x) & 0x55555555);
  x = x ^ (shift_right<2>(x) & 0x33333333);
  x = x ^ (shift_right<4>(x) & 0x0f0f0f0f);
  x = x ^ (shift_right<8>(x) & 0x00ff00ff);
  return x ^ bit_field<16, 16>(x);
}

struct Sequence {
  Int reversed_index;
  Int seed;

  Sequence() = default;
  // `step` counts the surfaces that the path has met.
  HWY_INLINE Sequence(Int reversed, Int block_seed, Int step)
      : reversed_index(reversed), seed(block_seed + shift_left<10>(step)) {}

  // From 0 to below 1. `variant`, below 64, gives one purpose several pairs.
  HWY_NOINLINE Vec2 pair(Purpose purpose, int variant = 0) const {
    const Int key = hashed(seed + (static_cast<int32_t>(purpose) | variant << 4));
    const Int index = reversed_bits(nested_permutation(reversed_index, key));
    const auto fraction = [](Int digits, Int scramble) HWY_ATTR {
      return to_real(bit_field<8, 24>(reversed_bits(nested_permutation(digits, scramble)))) * 0x1p-24f;
    };
    return {fraction(index, key * word(0x9e3779b9)),
            fraction(pascal_transform(index), key * word(0x85ebca6b))};
  }
};

}  // namespace diorama::trace::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
