// Turning rows of memory into lanes and back, 16 bytes at a time.
#pragma once

#include <hwy/highway.h>

#include "base/shuffles.h"
#include "image/kernels.h"

HWY_BEFORE_NAMESPACE();
namespace diorama::imaging::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;
using shuffles::HWY_NAMESPACE::look_up_in_pair;
using shuffles::HWY_NAMESPACE::transpose_blocks;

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

}  // namespace diorama::imaging::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
