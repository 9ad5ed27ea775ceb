// Moves between lanes that Highway lacks, for the kernels of any layer. Each instruction set has its own
// copy.
#pragma once

#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace diorama::shuffles::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

// Lanes of the table that two vectors make together. `numbers` run from 0 to twice a vector's lanes, less 1.
template <class D>
HWY_INLINE hn::Vec<D> look_up_in_pair(D tag, hn::Vec<D> low, hn::Vec<D> high,
                                      hn::Vec<hn::RebindToSigned<D>> numbers) {
#if HWY_TARGET == HWY_AVX3
  static_cast<void>(tag);
  return {_mm512_permutex2var_ps(low.raw, numbers.raw, high.raw)};
#else
  const auto last = hn::Set(hn::RebindToSigned<D>(), static_cast<int32_t>(hn::MaxLanes(D())) - 1);
  const auto within = hn::IndicesFromVec(tag, hn::And(numbers, last));
  return hn::IfThenElse(hn::RebindMask(tag, hn::Lt(last, numbers)), hn::TableLookupLanes(high, within),
                        hn::TableLookupLanes(low, within));
#endif
}

#if HWY_TARGET != HWY_SCALAR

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

#endif

}  // namespace diorama::shuffles::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
