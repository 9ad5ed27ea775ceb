// Turning rows of memory into lanes and back, 16 bytes at a time.
#pragma once

#include <hwy/highway.h>

#include "image/kernels.h"

HWY_BEFORE_NAMESPACE();
namespace diorama::imaging::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::ScalableTag<uint8_t> kBytes;
constexpr hn::ScalableTag<uint32_t> kWords;
constexpr int kWordLanes = hn::MaxLanes(kWords);

using Words = hn::Vec<decltype(kWords)>;

// A vector whose 16-byte blocks lie `step` elements apart.
template <class D, class T>
HWY_INLINE hn::Vec<D> load_blocks(D tag, const T* first, ptrdiff_t step) {
  constexpr ptrdiff_t kBlocks = hn::MaxLanes(D()) * sizeof(T) / 16;
  if constexpr (kBlocks == 1) {
    return hn::LoadU(tag, first);
  } else {
    const hn::Half<D> half;
    return hn::Combine(tag, load_blocks(half, first + kBlocks / 2 * step, step),
                       load_blocks(half, first, step));
  }
}

template <class D, class T>
HWY_INLINE void store_blocks(hn::Vec<D> vector, D tag, T* first, ptrdiff_t step) {
  constexpr ptrdiff_t kBlocks = hn::MaxLanes(D()) * sizeof(T) / 16;
  if constexpr (kBlocks == 1) {
    hn::StoreU(vector, tag, first);
  } else {
    const hn::Half<D> half;
    store_blocks(hn::LowerHalf(half, vector), half, first, step);
    store_blocks(hn::UpperHalf(half, vector), half, first + kBlocks / 2 * step, step);
  }
}

// Transposes the 4x4 words that four vectors have in each block.
template <class D>
HWY_INLINE void transpose_blocks(D tag, hn::Vec<D>* four) {
  const hn::Repartition<uint64_t, D> pairs;
  const auto upper_left = hn::BitCast(pairs, hn::InterleaveLower(tag, four[0], four[1]));
  const auto upper_right = hn::BitCast(pairs, hn::InterleaveUpper(tag, four[0], four[1]));
  const auto lower_left = hn::BitCast(pairs, hn::InterleaveLower(tag, four[2], four[3]));
  const auto lower_right = hn::BitCast(pairs, hn::InterleaveUpper(tag, four[2], four[3]));
  four[0] = hn::BitCast(tag, hn::InterleaveLower(pairs, upper_left, lower_left));
  four[1] = hn::BitCast(tag, hn::InterleaveUpper(pairs, upper_left, lower_left));
  four[2] = hn::BitCast(tag, hn::InterleaveLower(pairs, upper_right, lower_right));
  four[3] = hn::BitCast(tag, hn::InterleaveUpper(pairs, upper_right, lower_right));
}

}  // namespace diorama::imaging::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
