// One value for each of 2 to 32 lanes. Every operation here rounds alike on every instruction set,
// and none lets one lane's value reach another's result.
//
// A value is two of the CPU's vectors. Shading is one long chain of dependent operations, and a second
// chain beside it runs in the time that the first spends waiting.
#pragma once

#include <hwy/highway.h>

#include <array>
#include <bit>
#include <cstdint>
#include <cstring>

#include "backends/simd/rounding.h"
#include "base/shuffles.h"

HWY_BEFORE_NAMESPACE();
namespace diorama::simd::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::ScalableTag<float> kFloats;
constexpr hn::ScalableTag<int32_t> kInts;
constexpr int kVectorLanes = hn::MaxLanes(kFloats);
constexpr int kLanes = 2 * kVectorLanes;

using MaskVector = hn::Mask<decltype(kFloats)>;
using FloatVector = hn::Vec<decltype(kFloats)>;
using IntVector = hn::Vec<decltype(kInts)>;

// Room for one value, or `Count` numbers, that lanes are loaded from and stored to.
template <class T, int Count = kLanes>
struct alignas(64) Aligned : std::array<T, Count> {};

struct Mask {
  MaskVector low, high;
};

struct Real {
  FloatVector low, high;

  Real() = default;
  HWY_INLINE Real(FloatVector first, FloatVector second) : low(first), high(second) {}
  HWY_INLINE Real(float value) : low(hn::Set(kFloats, value)), high(low) {}
};

// Its arithmetic wraps.
struct Int {
  IntVector low, high;

  Int() = default;
  HWY_INLINE Int(IntVector first, IntVector second) : low(first), high(second) {}
  HWY_INLINE Int(int32_t value) : low(hn::Set(kInts, value)), high(low) {}
};

// Defines a function of two values that does a Highway operation on both of their vectors.
#define LANEWISE(Result, name, Operand, operation)               \
  HWY_INLINE Result name(Operand a, Operand b) {                 \
    return {operation(a.low, b.low), operation(a.high, b.high)}; \
  }

HWY_INLINE MaskVector less(IntVector a, IntVector b) { return hn::RebindMask(kFloats, hn::Lt(a, b)); }
HWY_INLINE MaskVector equal(IntVector a, IntVector b) { return hn::RebindMask(kFloats, hn::Eq(a, b)); }
HWY_INLINE IntVector pick(MaskVector mask, IntVector yes, IntVector no) {
  return hn::IfThenElse(hn::RebindMask(kInts, mask), yes, no);
}

LANEWISE(Mask, operator&&, Mask, hn::And)
LANEWISE(Mask, operator||, Mask, hn::Or)
LANEWISE(Real, operator+, Real, hn::Add)
LANEWISE(Real, operator-, Real, hn::Sub)
LANEWISE(Real, operator*, Real, hn::Mul)
LANEWISE(Real, operator/, Real, hn::Div)
LANEWISE(Mask, operator<, Real, hn::Lt)
LANEWISE(Mask, operator>, Real, hn::Gt)
LANEWISE(Mask, operator<=, Real, hn::Le)
LANEWISE(Mask, operator>=, Real, hn::Ge)
LANEWISE(Int, operator+, Int, hn::Add)
LANEWISE(Int, operator-, Int, hn::Sub)
LANEWISE(Int, operator*, Int, hn::Mul)
LANEWISE(Int, operator&, Int, hn::And)
LANEWISE(Int, operator|, Int, hn::Or)
LANEWISE(Int, operator^, Int, hn::Xor)
LANEWISE(Int, min, Int, hn::Min)
LANEWISE(Int, max, Int, hn::Max)
LANEWISE(Mask, operator<, Int, less)
LANEWISE(Mask, equal, Int, equal)

HWY_INLINE Real select(Mask mask, Real yes, Real no) {
  return {hn::IfThenElse(mask.low, yes.low, no.low), hn::IfThenElse(mask.high, yes.high, no.high)};
}

// Both give `b` if either is NaN or they are equal, which is what x86's instructions do.
#if HWY_ARCH_X86 && HWY_TARGET != HWY_SCALAR
LANEWISE(Real, min, Real, hn::Min)
LANEWISE(Real, max, Real, hn::Max)
#else
HWY_INLINE Real min(Real a, Real b) { return select(a < b, a, b); }
HWY_INLINE Real max(Real a, Real b) { return select(a > b, a, b); }
#endif
#undef LANEWISE

HWY_INLINE Real operator-(Real a) { return {hn::Neg(a.low), hn::Neg(a.high)}; }
HWY_INLINE Real abs(Real a) { return {hn::Abs(a.low), hn::Abs(a.high)}; }
HWY_INLINE Real floor(Real a) { return {hn::Floor(a.low), hn::Floor(a.high)}; }
HWY_INLINE Real sqrt(Real a) { return {hn::Sqrt(a.low), hn::Sqrt(a.high)}; }

HWY_INLINE Mask operator!(Mask a) { return {hn::Not(a.low), hn::Not(a.high)}; }
HWY_INLINE Mask operator>(Int a, Int b) { return b < a; }
HWY_INLINE bool any_lane(Mask mask) { return !hn::AllFalse(kFloats, hn::Or(mask.low, mask.high)); }
HWY_INLINE bool all_lanes(Mask mask) { return hn::AllTrue(kFloats, hn::And(mask.low, mask.high)); }

HWY_INLINE Int pick(Mask mask, Int yes, Int no) {
  return {pick(mask.low, yes.low, no.low), pick(mask.high, yes.high, no.high)};
}
HWY_INLINE Int lane_numbers() { return {hn::Iota(kInts, 0), hn::Iota(kInts, kVectorLanes)}; }
HWY_INLINE Mask first_lanes(int count) { return lane_numbers() < count; }
HWY_INLINE int32_t first_lane(Int a) { return hn::GetLane(a.low); }
HWY_INLINE int32_t least_lane(Int a) { return hn::GetLane(hn::MinOfLanes(kInts, hn::Min(a.low, a.high))); }
HWY_INLINE int32_t greatest_lane(Int a) { return hn::GetLane(hn::MaxOfLanes(kInts, hn::Max(a.low, a.high))); }

template <int Bits>
HWY_INLINE Int shift_left(Int a) {
  return {hn::ShiftLeft<Bits>(a.low), hn::ShiftLeft<Bits>(a.high)};
}

// Keeps the sign.
template <int Bits>
HWY_INLINE Int shift_right(Int a) {
  return {hn::ShiftRight<Bits>(a.low), hn::ShiftRight<Bits>(a.high)};
}

// `Count` bits, from bit `First` up.
template <int First, int Count>
HWY_INLINE Int bit_field(Int a) {
  return shift_right<First>(a) & ((1 << Count) - 1);
}

HWY_INLINE Real to_real(Int a) { return {hn::ConvertTo(kFloats, a.low), hn::ConvertTo(kFloats, a.high)}; }
HWY_INLINE Int bits_of(Real a) { return {hn::BitCast(kInts, a.low), hn::BitCast(kInts, a.high)}; }
HWY_INLINE Real from_bits(Int a) { return {hn::BitCast(kFloats, a.low), hn::BitCast(kFloats, a.high)}; }

// For a value within 2^22 of zero. Any other gives some number, but no fault.
HWY_INLINE Int nearest_int(Real a) {
  return bits_of(a + kRoundingBias) - std::bit_cast<int32_t>(kRoundingBias);
}

HWY_INLINE Int load(const int32_t* from) {
  return {hn::LoadU(kInts, from), hn::LoadU(kInts, from + kVectorLanes)};
}

HWY_INLINE Real load(const float* from) {
  return {hn::LoadU(kFloats, from), hn::LoadU(kFloats, from + kVectorLanes)};
}

HWY_INLINE void store(Real a, float* to) {
  hn::StoreU(a.low, kFloats, to);
  hn::StoreU(a.high, kFloats, to + kVectorLanes);
}

HWY_INLINE void store(Int a, int32_t* to) {
  hn::StoreU(a.low, kInts, to);
  hn::StoreU(a.high, kInts, to + kVectorLanes);
}

// For each lane, the table's lane of that number. Numbers run from 0 to kLanes - 1.
HWY_INLINE Real look_up(Real table, Int lanes) {
  using shuffles::HWY_NAMESPACE::look_up_in_pair;
  return {look_up_in_pair(kFloats, table.low, table.high, lanes.low),
          look_up_in_pair(kFloats, table.low, table.high, lanes.high)};
}

HWY_INLINE uint32_t lane_bits(MaskVector mask) {
  std::array<uint8_t, 8> bytes{};
  hn::StoreMaskBits(kFloats, mask, bytes.data());
  std::conditional_t<(kVectorLanes > 8), uint16_t, uint8_t> bits =
      0;  // a wider read would wait for the write
  std::memcpy(&bits, bytes.data(), sizeof(bits));
  return bits;
}

HWY_INLINE uint32_t lane_bits(Mask mask) {
  return lane_bits(mask.low) | lane_bits(mask.high) << kVectorLanes;
}

HWY_INLINE Mask mask_from_bits(uint32_t bits) {
  using Bytes = std::array<uint8_t, 8>;
  const auto low = std::bit_cast<Bytes>(uint64_t{bits & ((1U << kVectorLanes) - 1)});
  const auto high = std::bit_cast<Bytes>(uint64_t{bits >> kVectorLanes});
  return {hn::LoadMaskBits(kFloats, low.data()), hn::LoadMaskBits(kFloats, high.data())};
}

#if HWY_TARGET == HWY_AVX2 || HWY_TARGET == HWY_SSE4 || HWY_TARGET == HWY_NEON

// For each mask, its lanes in order. Highway 1.0.3 copies such a table to the stack on every call.
inline constexpr auto kPackings = [] {
  Aligned<int32_t, kVectorLanes << kVectorLanes> lanes{};
  for (int bits = 0; bits < 1 << kVectorLanes; ++bits) {
    for (int lane = 0, next = 0; lane < kVectorLanes; ++lane) {
      if ((bits >> lane & 1) != 0) lanes[bits * kVectorLanes + next++] = lane;
    }
  }
  return lanes;
}();

HWY_INLINE IntVector packed(IntVector a, MaskVector chosen) {
  return hn::TableLookupLanes(a, hn::SetTableIndices(kInts, &kPackings[lane_bits(chosen) * kVectorLanes]));
}

#else

HWY_INLINE IntVector packed(IntVector a, MaskVector chosen) {
  return hn::Compress(a, hn::RebindMask(kInts, chosen));
}

#endif

// Stores the chosen lanes side by side, and returns their number. It may overwrite all kLanes places.
HWY_INLINE int store_packed(Int a, Mask chosen, int32_t* to) {
  const size_t low_count = hn::CountTrue(kFloats, chosen.low);
  hn::StoreU(packed(a.low, chosen.low), kInts, to);
  hn::StoreU(packed(a.high, chosen.high), kInts, to + low_count);
  return static_cast<int>(low_count + hn::CountTrue(kFloats, chosen.high));
}

}  // namespace diorama::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
