// Rounding to the nearest integer with one addition, which is the same on every CPU.
#pragma once

namespace diorama::simd {

// Added to a float below 2^22, this rounds it to a whole number, which then stands in the low bits.
constexpr float kRoundingBias = 12582912.0f;

}  // namespace diorama::simd
