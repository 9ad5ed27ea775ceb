// Between lanes and records in memory that hold a few numbers each.
#pragma once

#include "backends/simd/glsl.h"

HWY_BEFORE_NAMESPACE();
namespace diorama::simd::HWY_NAMESPACE {

using FourVectors = std::array<FloatVector, 4>;

#if HWY_TARGET == HWY_SCALAR

template <int FirstLane, class Address>
HWY_INLINE FourVectors gather_vectors(const Address& address) {
  std::array<float, 4> values{};
  std::memcpy(values.data(), address(FirstLane), sizeof(values));
  return {hn::Set(kFloats, values[0]), hn::Set(kFloats, values[1]), hn::Set(kFloats, values[2]),
          hn::Set(kFloats, values[3])};
}

template <int FirstLane, class Address>
HWY_INLINE std::array<FourVectors, 2> gather_vector_pairs(const Address& address) {
  const auto* values = reinterpret_cast<const float*>(address(FirstLane));
  return {gather_vectors<0>([&](int) { return values; }), gather_vectors<0>([&](int) { return values + 4; })};
}

#else

#if HWY_TARGET == HWY_AVX3

// The 128 bits of lane `Lane`, then those of every fourth lane after it. Highway would clear each upper half
// first.
template <int Lane, class Tag, class Address>
HWY_INLINE FloatVector load_blocks(Tag /*tag*/, const Address& address) {
  const auto* first = reinterpret_cast<const float*>(address(Lane));
  const auto* second = reinterpret_cast<const float*>(address(Lane + 4));
  const auto* third = reinterpret_cast<const float*>(address(Lane + 8));
  const auto* fourth = reinterpret_cast<const float*>(address(Lane + 12));
  __m512 blocks = _mm512_broadcast_f32x4(_mm_loadu_ps(first));
  blocks = _mm512_insertf32x4(blocks, _mm_loadu_ps(second), 1);
  blocks = _mm512_insertf32x4(blocks, _mm_loadu_ps(third), 2);
  return {_mm512_insertf32x4(blocks, _mm_loadu_ps(fourth), 3)};
}

// As load_blocks, and then the 128 bits that follow each.
template <int Lane, class Address>
HWY_INLINE Real load_block_pairs(const Address& address) {
  const auto two = [&](int lane) HWY_ATTR {
    const __m256 first = _mm256_loadu_ps(reinterpret_cast<const float*>(address(lane)));
    const __m256 second = _mm256_loadu_ps(reinterpret_cast<const float*>(address(lane + 4)));
    return _mm512_insertf32x8(_mm512_castps256_ps512(first), second, 1);
  };
  const __m512 a = two(Lane), b = two(Lane + 8);
  return {{_mm512_shuffle_f32x4(a, b, _MM_SHUFFLE(2, 0, 2, 0))},
          {_mm512_shuffle_f32x4(a, b, _MM_SHUFFLE(3, 1, 3, 1))}};
}

#else

template <int Lane, class Tag, class Address>
HWY_INLINE hn::Vec<Tag> load_blocks(Tag tag, const Address& address) {
  constexpr int kCount = hn::MaxLanes(Tag());
  if constexpr (kCount == 4) {
    return hn::LoadU(tag, reinterpret_cast<const float*>(address(Lane)));
  } else {
    const hn::Half<Tag> half;
    return hn::Combine(tag, load_blocks<Lane + kCount / 2>(half, address), load_blocks<Lane>(half, address));
  }
}

template <int Lane, class Address>
HWY_INLINE Real load_block_pairs(const Address& address) {
  const auto after = [&](int lane) { return reinterpret_cast<const float*>(address(lane)) + 4; };
  return {load_blocks<Lane>(kFloats, address), load_blocks<Lane>(kFloats, after)};
}

#endif

// Of each 4x4 block.
HWY_INLINE FourVectors transposed(FloatVector a, FloatVector b, FloatVector c, FloatVector d) {
  FourVectors four{a, b, c, d};
  shuffles::HWY_NAMESPACE::transpose_blocks(kFloats, four.data());
  return four;
}

template <int FirstLane, class Address>
HWY_INLINE FourVectors gather_vectors(const Address& address) {
  return transposed(load_blocks<FirstLane>(kFloats, address), load_blocks<FirstLane + 1>(kFloats, address),
                    load_blocks<FirstLane + 2>(kFloats, address),
                    load_blocks<FirstLane + 3>(kFloats, address));
}

template <int FirstLane, class Address>
HWY_INLINE std::array<FourVectors, 2> gather_vector_pairs(const Address& address) {
  const Real a = load_block_pairs<FirstLane>(address);
  const Real b = load_block_pairs<FirstLane + 1>(address);
  const Real c = load_block_pairs<FirstLane + 2>(address);
  const Real d = load_block_pairs<FirstLane + 3>(address);
  return {transposed(a.low, b.low, c.low, d.low), transposed(a.high, b.high, c.high, d.high)};
}

#endif

HWY_INLINE Vec4 joined(const FourVectors& low, const FourVectors& high) {
  return {{low[0], high[0]}, {low[1], high[1]}, {low[2], high[2]}, {low[3], high[3]}};
}

// The 16 bytes at address(lane), for each lane. One 128-bit load a lane and a transposition cost less
// than even one of the CPU's gather instructions.
template <class Address>
HWY_INLINE Vec4 gather4(const Address& address) {
  return joined(gather_vectors<0>(address), gather_vectors<kVectorLanes>(address));
}

// Likewise the 32 bytes.
template <class Address>
HWY_INLINE std::array<Vec4, 2> gather8(const Address& address) {
  const auto low = gather_vector_pairs<0>(address);
  const auto high = gather_vector_pairs<kVectorLanes>(address);
  return {joined(low[0], high[0]), joined(low[1], high[1])};
}

// Makes the compiler read lanes back from memory one by one. Left to itself it pulls them out of the
// vector that it stored, which is several times slower.
template <class T>
HWY_INLINE void keep_in_memory(T& value) {
  asm("" : "+m"(value));
}

HWY_INLINE Aligned<int32_t> each_lane(Int a) {
  Aligned<int32_t> lanes;
  store(a, lanes.data());
  keep_in_memory(lanes);
  return lanes;
}

// The 16 bytes from each lane's element on.
template <class Element>
HWY_INLINE Vec4 gather4(const Element* elements, const Aligned<int32_t>& indices) {
  return gather4([&](int lane) { return elements + indices[lane]; });
}

HWY_INLINE void store_records(const Vec4& v, Aligned<glm::vec4>& to) {
  hn::StoreInterleaved4(v.x.low, v.y.low, v.z.low, v.w.low, kFloats, &to[0].x);
  hn::StoreInterleaved4(v.x.high, v.y.high, v.z.high, v.w.high, kFloats, &to[kVectorLanes].x);
  keep_in_memory(to);
}

HWY_INLINE void store_records(Int a, Int b, Aligned<int32_t, 2 * kLanes>& to) {
  hn::StoreInterleaved2(a.low, b.low, kInts, to.data());
  hn::StoreInterleaved2(a.high, b.high, kInts, &to[kLanes]);
  keep_in_memory(to);
}

HWY_INLINE void load_records(const int32_t* from, Int& a, Int& b) {
  hn::LoadInterleaved2(kInts, from, a.low, b.low);
  hn::LoadInterleaved2(kInts, from + kLanes, a.high, b.high);
}

HWY_INLINE void load_records(const int32_t* from, Int& a, Int& b, Int& c, Int& d) {
  hn::LoadInterleaved4(kInts, from, a.low, b.low, c.low, d.low);
  hn::LoadInterleaved4(kInts, from + 2 * kLanes, a.high, b.high, c.high, d.high);
}

}  // namespace diorama::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
