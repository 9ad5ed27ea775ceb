// Undoing PNG's filters as a wavefront. A pixel depends on those to its left and above, so a lane takes a
// row, and runs four pixels behind the lane before it.
#pragma once

#include "image/kernels/blocks.h"

HWY_BEFORE_NAMESPACE();
namespace diorama::imaging::HWY_NAMESPACE {

using Samples = hn::Vec<decltype(kBytes)>;
using SampleMask = hn::Mask<decltype(kBytes)>;

static_assert(kRowMargin >= size_t{16} * (kWordLanes + 2));

// Whichever is nearest to left + up - corner. That sum lies as far from the smaller of left and up as the
// larger lies from the corner, so eight bits are enough.
HWY_INLINE Samples paeth(Samples left, Samples up, Samples corner) {
  const Samples low = hn::Min(left, up);
  const Samples high = hn::Max(left, up);
  const Samples to_high = hn::SaturatedSub(corner, low);
  const Samples to_low = hn::SaturatedSub(high, corner);
  const Samples unless_high = hn::IfThenElse(hn::Gt(hn::SaturatedAdd(to_low, to_low), to_high), corner, low);
  return hn::IfThenElse(hn::Gt(hn::SaturatedAdd(to_high, to_high), to_low), unless_high, high);
}

// The lanes that have each filter type.
struct FilterLanes {
  SampleMask sub, up, average, paeth;
};

HWY_INLINE FilterLanes filter_lanes(const FilteredBand& band) {
  HWY_ALIGN uint32_t of_rows[kWordLanes];
  for (int row = 0; row < kWordLanes; ++row) of_rows[row] = band.rows[row * band.stride] * 0x01010101U;
  const Samples types = hn::BitCast(kBytes, hn::Load(kWords, of_rows));
  return {hn::Eq(types, hn::Set(kBytes, 1)), hn::Eq(types, hn::Set(kBytes, 2)),
          hn::Eq(types, hn::Set(kBytes, 3)), hn::Eq(types, hn::Set(kBytes, 4))};
}

HWY_INLINE Samples predict(const FilterLanes& lanes, Samples left, Samples up, Samples corner) {
  const Samples mean = hn::Sub(hn::AverageRound(left, up), hn::And(hn::Xor(left, up), hn::Set(kBytes, 1)));
  const Samples copied = hn::IfThenElse(lanes.sub, left, hn::IfThenElseZero(lanes.up, up));
  return hn::IfThenElse(lanes.paeth, paeth(left, up, corner), hn::IfThenElse(lanes.average, mean, copied));
}

// The shuffle that makes four pixels RGBA. Where they have no alpha, any sample stands in.
HWY_INLINE Samples rgba_shuffle(int channels) {
  HWY_ALIGN uint8_t places[16];
  for (int place = 0; place < 16; ++place) {
    const int channel = place % 4 == 3 ? channels - 1 : channels < 3 ? 0 : place % 4;
    places[place] = static_cast<uint8_t>(place / 4 * channels + channel);
  }
  return hn::LoadDup128(kBytes, places);
}

inline void unfilter(const FilteredBand& band) {
  const FilterLanes filters = filter_lanes(band);
  const Samples to_rgba = rgba_shuffle(band.channels);
  const Words opaque = hn::Set(kWords, band.channels % 2 == 1 ? 0xff000000 : 0);
  const Words rows = hn::Iota(kWords, 0);
  const auto is_top_row = hn::Eq(rows, hn::Zero(kWords));
  const auto rows_above =
      hn::IndicesFromVec(kWords, hn::IfThenZeroElse(is_top_row, hn::Sub(rows, hn::Set(kWords, 1))));

  const ptrdiff_t group_bytes = ptrdiff_t{4} * band.channels;
  const ptrdiff_t in_step = static_cast<ptrdiff_t>(band.stride) - group_bytes;  // from a lane to the next
  const ptrdiff_t out_step = static_cast<ptrdiff_t>(band.pitch) - 4;
  const uint8_t* in = band.rows + 1;
  uint32_t* out = band.texels;
  const uint32_t* above = band.texels + (kWordLanes - 1) * band.pitch;
  const int groups = (band.width + 3) / 4 + kWordLanes - 1;

  Words done[4] = {hn::Zero(kWords), hn::Zero(kWords), hn::Zero(kWords), hn::Zero(kWords)};
  Samples left = hn::Zero(kBytes);
  Samples corner = hn::Zero(kBytes);
  for (int group = 0; group < groups; ++group, in += group_bytes, out += 4, above += 4) {
    Words four[4];
    for (int row = 0; row < 4; ++row)
      four[row] = hn::BitCast(
          kWords, hn::TableLookupBytes(load_blocks(kBytes, in + row * in_step, 4 * in_step), to_rgba));
    transpose_blocks(kWords, four);
    const auto is_left_of_image = hn::Gt(rows, hn::Set(kWords, group));
    for (int x = 0; x < 4; ++x) {
      const Samples up = hn::BitCast(kBytes, hn::IfThenElse(is_top_row, hn::Set(kWords, above[x]),
                                                            hn::TableLookupLanes(done[x], rows_above)));
      const Samples residue = hn::BitCast(kBytes, hn::IfThenZeroElse(is_left_of_image, four[x]));
      left = hn::Add(residue, predict(filters, left, up, corner));
      corner = up;
      done[x] = hn::BitCast(kWords, left);
      four[x] = hn::Or(done[x], opaque);
    }
    transpose_blocks(kWords, four);
    for (int row = 0; row < 4; ++row) store_blocks(four[row], kWords, out + row * out_step, 4 * out_step);
  }
}

}  // namespace diorama::imaging::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
