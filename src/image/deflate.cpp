#include "image/deflate.h"

#include <zlib.h>

#include <algorithm>
#include <bit>
#include <cstring>
#include <utility>

#include "base/contract.h"

namespace diorama {
namespace {

static_assert(std::endian::native == std::endian::little && IGZIP_DECODE_OFFSET == 0);

// Bytes are judged a group at a time, which makes a branch predictable and rare.
constexpr size_t kGroup = 16;
constexpr size_t kShortestMatch = 3;
constexpr size_t kLongestMatch = 258;
constexpr int kEndOfBlock = 256;

bool repeats(const uint8_t* group, size_t distance) {
  return std::memcmp(group, group - distance, kGroup) == 0;
}

// Holds up to 56 new bits between flushes. A flush writes 8 bytes, and keeps those that are complete.
class BitWriter {
 public:
  explicit BitWriter(uint8_t* next) : next_(next) {}

  void add(uint64_t code, unsigned length) {
    bits_ |= code << count_;
    count_ += length;
  }

  void flush() {
    std::memcpy(next_, &bits_, sizeof bits_);
    next_ += count_ / 8;
    bits_ >>= count_ & ~7U;
    count_ %= 8;
  }

  void pad_to_byte() { count_ = (count_ + 7) & ~7U; }
  uint8_t* end() const { return next_; }

 private:
  uint8_t* next_;
  uint64_t bits_ = 0;
  unsigned count_ = 0;
};

// In deflate, the distances 1 to 4 are the symbols 0 to 3, with no extra bits.
void add_run(BitWriter& writer, const isal_hufftables& codes, size_t size, size_t distance) {
  while (size > 0) {
    const size_t length = size <= kLongestMatch ? size : std::min(kLongestMatch, size - kShortestMatch);
    const uint32_t code_and_size = codes.len_table[length - kShortestMatch];
    writer.add(code_and_size >> 5, code_and_size & 31);
    writer.add(codes.dcodes[distance - 1], codes.dcodes_sizes[distance - 1]);
    writer.flush();
    size -= length;
  }
}

}  // namespace

// From a sample of the data. ISA-L gives every symbol a code, whether it was seen or not.
void Deflater::choose_codes(std::span<const uint8_t> data, size_t pixel_bytes) {
  constexpr size_t kSample = 4 * kGroup;
  constexpr size_t kStride = 1032;  // a multiple of 12, which no row with its filter byte is
  constexpr int kOneGroup = 267;    // the length symbols of 16, 32 and 258 bytes
  constexpr int kTwoGroups = 272;
  constexpr int kLongest = 285;
  constexpr int kWhole = kLongestMatch / kGroup;  // a group inside a long run is this part of a symbol

  uint64_t* counts = histogram_.lit_len_histogram;
  std::ranges::fill(histogram_.lit_len_histogram, 0);
  std::ranges::fill(histogram_.dist_histogram, 0);
  histogram_.dist_histogram[pixel_bytes - 1] = 1;
  for (size_t start = pixel_bytes; start + kSample <= data.size(); start += kStride) {
    bool in_run = true;
    for (const uint8_t* group = &data[start]; group != &data[start] + kSample; group += kGroup) {
      const bool was_in_run = std::exchange(in_run, repeats(group, pixel_bytes));
      if (!in_run) {
        for (size_t i = 0; i < kGroup; ++i) counts[group[i]] += kWhole;
      } else if (was_in_run) {
        ++counts[kLongest];
      } else {
        counts[kOneGroup] += kWhole / 2;
        counts[kTwoGroups] += kWhole / 4;
      }
    }
  }
  isal_create_hufftables(&codes_, &histogram_);
}

size_t Deflater::compress(std::span<const uint8_t> data, size_t pixel_bytes, uint8_t* output) {
  DIORAMA_ASSERT(pixel_bytes >= 1 && pixel_bytes <= 4);
  choose_codes(data, pixel_bytes);
  BitWriter writer(std::copy_n(codes_.deflate_hdr, codes_.deflate_hdr_count, output));
  const unsigned header_bits = codes_.deflate_hdr_extra_bits;
  writer.add(codes_.deflate_hdr[codes_.deflate_hdr_count] & ((1U << header_bits) - 1), header_bits);
  output[0] &= ~1U;  // ISA-L's header says that this is the last block

  const auto add_symbol = [&](int symbol) {
    writer.add(codes_.lit_table[symbol], codes_.lit_table_sizes[symbol]);
  };
  const uint8_t* next = data.data();
  const uint8_t* const end = next + data.size();
  const auto add_literals_up_to = [&](const uint8_t* stop) {
    for (; next != stop; writer.flush()) add_symbol(*next++);
  };
  const auto has_group = [&] { return static_cast<size_t>(end - next) >= kGroup; };

  add_literals_up_to(next + std::min(pixel_bytes, data.size()));
  while (has_group()) {
    const uint8_t* const start = next;
    while (has_group() && repeats(next, pixel_bytes)) next += kGroup;
    add_run(writer, codes_, next - start, pixel_bytes);
    if (!has_group()) break;
#pragma GCC unroll 16
    for (size_t i = 0; i < kGroup; ++i) {
      add_symbol(next[i]);
      if (i % 3 == 0) writer.flush();
    }
    next += kGroup;
  }
  add_literals_up_to(end);
  add_symbol(kEndOfBlock);
  writer.flush();

  // An empty stored block reaches a byte boundary.
  writer.add(0, 3);
  writer.pad_to_byte();
  writer.add(0xffff0000, 32);
  writer.flush();
  return writer.end() - output;
}

Adler32 Adler32::of(std::span<const uint8_t> data) {
  return {isal_adler32(1, data.data(), data.size()), data.size()};
}

void Adler32::append(const Adler32& next) {
  value = adler32_combine(value, next.value, static_cast<z_off_t>(next.size));
  size += next.size;
}

}  // namespace diorama
