#pragma once

#include "software/simd/glsl.h"

// Reads four neighbouring floats for each lane. One 128-bit load a lane and a transposition cost
// less than even one of the CPU's gather instructions.
HWY_BEFORE_NAMESPACE();
namespace diorama::software::HWY_NAMESPACE {

#if HWY_TARGET == HWY_SCALAR

template <class Address>
HWY_INLINE Vec4 gather4(const Address& address) {
  glm::vec4 value;
  std::memcpy(&value, address(0), sizeof(value));
  return Vec4(value);
}

#else

// The 128 bits of lane `Lane`, then those of every fourth lane after it.
template <int Lane, class Tag, class Address>
HWY_INLINE hn::Vec<Tag> load_blocks(Tag tag, const Address& address) {
  constexpr int kCount = hn::MaxLanes(Tag());
  if constexpr (kCount == 4) {
    return hn::LoadU(tag, static_cast<const float*>(static_cast<const void*>(address(Lane))));
  } else {
    const hn::Half<Tag> half;
    return hn::Combine(tag, load_blocks<Lane + kCount / 2>(half, address), load_blocks<Lane>(half, address));
  }
}

// address(lane) points to that lane's 16 bytes.
template <class Address>
HWY_INLINE Vec4 gather4(const Address& address) {
  const hn::Repartition<uint64_t, decltype(kFloats)> pairs;
  const auto a = load_blocks<0>(kFloats, address);
  const auto b = load_blocks<1>(kFloats, address);
  const auto c = load_blocks<2>(kFloats, address);
  const auto d = load_blocks<3>(kFloats, address);
  const auto xy_ab = hn::BitCast(pairs, hn::InterleaveLower(kFloats, a, b));
  const auto xy_cd = hn::BitCast(pairs, hn::InterleaveLower(kFloats, c, d));
  const auto zw_ab = hn::BitCast(pairs, hn::InterleaveUpper(kFloats, a, b));
  const auto zw_cd = hn::BitCast(pairs, hn::InterleaveUpper(kFloats, c, d));
  return {hn::BitCast(kFloats, hn::InterleaveLower(pairs, xy_ab, xy_cd)),
          hn::BitCast(kFloats, hn::InterleaveUpper(pairs, xy_ab, xy_cd)),
          hn::BitCast(kFloats, hn::InterleaveLower(pairs, zw_ab, zw_cd)),
          hn::BitCast(kFloats, hn::InterleaveUpper(pairs, zw_ab, zw_cd))};
}

#endif

// Hides where a value came from, so that the compiler reads lanes back from memory one by one. Left
// to itself it pulls them out of the vector that it stored, which is several times slower.
template <class T>
HWY_INLINE const T& from_memory(T& value) {
  asm("" : "+m"(value));
  return value;
}

// The 16 bytes from each lane's element on.
template <class Element>
HWY_INLINE Vec4 gather4(const Element* elements, Int index) {
  Aligned<int32_t> lanes = spilled(index);
  const Aligned<int32_t>& indices = from_memory(lanes);
  return gather4([&](int lane) { return elements + indices[lane]; });
}

}  // namespace diorama::software::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
