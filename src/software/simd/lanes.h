#pragma once

#include <hwy/highway.h>

#include <array>
#include <bit>
#include <cstdint>
#include <cstring>

#include "software/clipping.h"

// One value for each of 1 to 16 lanes. Every operation here rounds alike on every instruction set,
// and none lets one lane's value reach another's result.
HWY_BEFORE_NAMESPACE();
namespace diorama::software::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::ScalableTag<float> kFloats;
constexpr hn::ScalableTag<int32_t> kInts;
constexpr int kLanes = hn::MaxLanes(kFloats);

// Room for one vector, or `Count` values, that vectors are loaded from and stored to.
template <class T, int Count = kLanes>
struct alignas(64) Aligned : std::array<T, Count> {};

struct Mask {
  hn::Mask<decltype(kFloats)> raw;
};

struct Real {
  hn::Vec<decltype(kFloats)> raw;

  Real() = default;
  HWY_INLINE Real(hn::Vec<decltype(kFloats)> lanes) : raw(lanes) {}
  HWY_INLINE Real(float value) : raw(hn::Set(kFloats, value)) {}
};

// Its arithmetic wraps.
struct Int {
  hn::Vec<decltype(kInts)> raw;

  Int() = default;
  HWY_INLINE Int(hn::Vec<decltype(kInts)> lanes) : raw(lanes) {}
  HWY_INLINE Int(int32_t value) : raw(hn::Set(kInts, value)) {}
};

HWY_INLINE Mask operator&&(Mask a, Mask b) { return {hn::And(a.raw, b.raw)}; }
HWY_INLINE Mask operator||(Mask a, Mask b) { return {hn::Or(a.raw, b.raw)}; }
HWY_INLINE Mask operator!(Mask a) { return {hn::Not(a.raw)}; }
HWY_INLINE bool any_lane(Mask mask) { return !hn::AllFalse(kFloats, mask.raw); }
HWY_INLINE bool all_lanes(Mask mask) { return hn::AllTrue(kFloats, mask.raw); }
HWY_INLINE Mask first_lanes(int count) { return {hn::FirstN(kFloats, count)}; }

HWY_INLINE uint32_t lane_bits(Mask mask) {
  std::array<uint8_t, 8> bytes{};
  hn::StoreMaskBits(kFloats, mask.raw, bytes.data());
  return static_cast<uint32_t>(std::bit_cast<uint64_t>(bytes));
}

HWY_INLINE Real operator+(Real a, Real b) { return hn::Add(a.raw, b.raw); }
HWY_INLINE Real operator-(Real a, Real b) { return hn::Sub(a.raw, b.raw); }
HWY_INLINE Real operator*(Real a, Real b) { return hn::Mul(a.raw, b.raw); }
HWY_INLINE Real operator/(Real a, Real b) { return hn::Div(a.raw, b.raw); }
HWY_INLINE Real operator-(Real a) { return hn::Neg(a.raw); }
HWY_INLINE Mask operator<(Real a, Real b) { return {hn::Lt(a.raw, b.raw)}; }
HWY_INLINE Mask operator>(Real a, Real b) { return {hn::Gt(a.raw, b.raw)}; }
HWY_INLINE Mask operator<=(Real a, Real b) { return {hn::Le(a.raw, b.raw)}; }
HWY_INLINE Mask operator>=(Real a, Real b) { return {hn::Ge(a.raw, b.raw)}; }
HWY_INLINE Real select(Mask mask, Real yes, Real no) { return hn::IfThenElse(mask.raw, yes.raw, no.raw); }
HWY_INLINE Real abs(Real a) { return hn::Abs(a.raw); }
HWY_INLINE Real floor(Real a) { return hn::Floor(a.raw); }
HWY_INLINE Real sqrt(Real a) { return hn::Sqrt(a.raw); }

// Both give `b` if either is NaN or they are equal, which is what x86's instructions do.
#if HWY_ARCH_X86 && HWY_TARGET != HWY_SCALAR
HWY_INLINE Real min(Real a, Real b) { return hn::Min(a.raw, b.raw); }
HWY_INLINE Real max(Real a, Real b) { return hn::Max(a.raw, b.raw); }
#else
HWY_INLINE Real min(Real a, Real b) { return select(a < b, a, b); }
HWY_INLINE Real max(Real a, Real b) { return select(a > b, a, b); }
#endif

HWY_INLINE Int operator+(Int a, Int b) { return hn::Add(a.raw, b.raw); }
HWY_INLINE Int operator-(Int a, Int b) { return hn::Sub(a.raw, b.raw); }
HWY_INLINE Int operator*(Int a, Int b) { return hn::Mul(a.raw, b.raw); }
HWY_INLINE Int operator&(Int a, Int b) { return hn::And(a.raw, b.raw); }
HWY_INLINE Int operator|(Int a, Int b) { return hn::Or(a.raw, b.raw); }
HWY_INLINE Mask operator<(Int a, Int b) { return {hn::RebindMask(kFloats, hn::Lt(a.raw, b.raw))}; }
HWY_INLINE Mask operator>(Int a, Int b) { return b < a; }
HWY_INLINE Mask equal(Int a, Int b) { return {hn::RebindMask(kFloats, hn::Eq(a.raw, b.raw))}; }
HWY_INLINE Int min(Int a, Int b) { return hn::Min(a.raw, b.raw); }
HWY_INLINE Int max(Int a, Int b) { return hn::Max(a.raw, b.raw); }
HWY_INLINE Int pick(Mask mask, Int yes, Int no) {
  return hn::IfThenElse(hn::RebindMask(kInts, mask.raw), yes.raw, no.raw);
}
HWY_INLINE Int lane_numbers() { return hn::Iota(kInts, 0); }
HWY_INLINE int32_t first_lane(Int a) { return hn::GetLane(a.raw); }
HWY_INLINE int32_t least_lane(Int a) { return hn::GetLane(hn::MinOfLanes(kInts, a.raw)); }
HWY_INLINE int32_t greatest_lane(Int a) { return hn::GetLane(hn::MaxOfLanes(kInts, a.raw)); }

template <int Bits>
HWY_INLINE Int shift_left(Int a) {
  return hn::ShiftLeft<Bits>(a.raw);
}

// Keeps the sign.
template <int Bits>
HWY_INLINE Int shift_right(Int a) {
  return hn::ShiftRight<Bits>(a.raw);
}

// `Count` bits, from bit `First` up.
template <int First, int Count>
HWY_INLINE Int bit_field(Int a) {
  return shift_right<First>(a) & ((1 << Count) - 1);
}

HWY_INLINE Real to_real(Int a) { return hn::ConvertTo(kFloats, a.raw); }
HWY_INLINE Int bits_of(Real a) { return hn::BitCast(kInts, a.raw); }
HWY_INLINE Real from_bits(Int a) { return hn::BitCast(kFloats, a.raw); }

// For a value within 2^22 of zero. Any other gives some number, but no fault.
HWY_INLINE Int nearest_int(Real a) {
  return bits_of(a + kRoundingBias) - std::bit_cast<int32_t>(kRoundingBias);
}

HWY_INLINE Real load(const float* from) { return hn::LoadU(kFloats, from); }
HWY_INLINE Int load(const int32_t* from) { return hn::LoadU(kInts, from); }
HWY_INLINE void store(Real a, float* to) { hn::StoreU(a.raw, kFloats, to); }
HWY_INLINE void store(Int a, int32_t* to) { hn::StoreU(a.raw, kInts, to); }

HWY_INLINE Aligned<float> spilled(Real a) {
  Aligned<float> lanes;
  store(a, lanes.data());
  return lanes;
}

HWY_INLINE Aligned<int32_t> spilled(Int a) {
  Aligned<int32_t> lanes;
  store(a, lanes.data());
  return lanes;
}

HWY_INLINE Mask mask_from_bits(uint32_t bits) {
  const auto bytes = std::bit_cast<std::array<uint8_t, 8>>(uint64_t{bits});
  return {hn::LoadMaskBits(kFloats, bytes.data())};
}

HWY_INLINE int count_lanes(Mask mask) { return static_cast<int>(hn::CountTrue(kFloats, mask.raw)); }

// Stores the chosen lanes side by side. It may overwrite the rest of a whole vector.
HWY_INLINE void store_packed(Int a, Mask chosen, int32_t* to) {
  store(Int(hn::Compress(a.raw, hn::RebindMask(kInts, chosen.raw))), to);
}

}  // namespace diorama::software::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
