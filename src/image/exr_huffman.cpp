#include "image/exr_huffman.h"

#include <algorithm>
#include <array>

#include "base/binary.h"
#include "image/exr_chunk.h"

// A header of five 32-bit words, of which the first two are the lowest and the highest symbol; the
// length of each symbol's code; and the codes. The highest symbol repeats the value before it.
namespace diorama {
namespace {

constexpr int kLongestCode = 57;  // what 8 bytes hold from any bit on; no image has the values for more

// Most significant bit first.
class HuffmanBits {
 public:
  explicit HuffmanBits(std::string_view bytes) : bytes_(bytes) {}

  // The next kLongestCode bits or more, at the top of the word. Zeros follow the end.
  uint64_t peek() const {
    const size_t at = position_ / 8;
    if (at + 8 <= bytes_.size()) return load_big_endian<uint64_t>(&bytes_[at]) << position_ % 8;
    std::array<char, 8> padded{};
    bytes_.copy(padded.data(), padded.size(), at);
    return load_big_endian<uint64_t>(padded.data()) << position_ % 8;
  }

  uint64_t take(int count) {
    const uint64_t value = peek() >> (64 - count);
    position_ += count;
    if (position_ > bytes_.size() * 8) throw DamagedExrChunk();
    return value;
  }

  void skip_to_byte() { position_ = (position_ + 7) / 8 * 8; }

 private:
  std::string_view bytes_;
  size_t position_ = 0;
};

// A canonical code in which longer codes are lower, and those of one length rise with their symbols.
class HuffmanCode {
 public:
  HuffmanCode(HuffmanBits& bits, uint32_t lowest, uint32_t highest) {
    constexpr uint64_t kShortGap = 59, kLongGap = 63;  // in place of a length: 2 to 5 unused symbols, or more
    for (uint32_t symbol = lowest; symbol <= highest;) {
      const uint64_t length = bits.take(6);
      if (length >= kShortGap) {
        symbol += length == kLongGap ? bits.take(8) + 6 : length - kShortGap + 2;
        continue;
      }
      if (length > kLongestCode) throw DamagedExrChunk();
      if (length > 0) symbols_[length].push_back(symbol);
      ++symbol;
    }
    bits.skip_to_byte();
    for (int length = kLongestCode; length > 1; --length)
      first_code_[length - 1] = (first_code_[length] + symbols_[length].size()) / 2;
    for (uint64_t prefix = 0; prefix < shortest_.size(); ++prefix)
      shortest_[prefix] = length_of(prefix << (64 - kPrefixBits) | ~uint64_t{0} >> kPrefixBits, 1);
  }

  uint32_t take_symbol(HuffmanBits& bits) const {
    const uint64_t ahead = bits.peek();
    const int length = length_of(ahead, shortest_[ahead >> (64 - kPrefixBits)]);
    const uint64_t rank = bits.take(length) - first_code_[length];
    if (rank >= symbols_[length].size()) throw DamagedExrChunk();
    return symbols_[length][rank];
  }

 private:
  static constexpr int kPrefixBits = 10;

  int length_of(uint64_t ahead, int length) const {
    while (length < kLongestCode &&
           (symbols_[length].empty() || ahead >> (64 - length) < first_code_[length]))
      ++length;
    return length;
  }

  std::array<std::vector<uint32_t>, kLongestCode + 1> symbols_;  // by length
  std::array<uint64_t, kLongestCode + 1> first_code_{};
  std::array<uint8_t, 1 << kPrefixBits> shortest_{};  // the least length of a code that begins so
};

}  // namespace

std::vector<uint16_t> decode_exr_huffman(std::string_view packed, size_t count) {
  constexpr size_t kHeaderSize = 20;
  if (packed.size() < kHeaderSize) throw DamagedExrChunk();
  const auto lowest = load<uint32_t>(packed.data());
  const auto repeat = load<uint32_t>(packed.data() + 4);
  if (repeat > UINT16_MAX + 1) throw DamagedExrChunk();
  HuffmanBits bits(packed.substr(kHeaderSize));
  const HuffmanCode code(bits, lowest, repeat);

  std::vector<uint16_t> values(count);
  for (size_t done = 0; done < count;) {
    const uint32_t symbol = code.take_symbol(bits);
    if (symbol != repeat) {
      values[done++] = symbol;
      continue;
    }
    const size_t run = bits.take(8);
    if (done == 0 || run > count - done) throw DamagedExrChunk();
    std::fill_n(values.data() + done, run, values[done - 1]);
    done += run;
  }
  return values;
}

}  // namespace diorama
