#include "image/deflate.h"

#include <stdexcept>

namespace diorama {

size_t Deflater::compress(std::span<const uint8_t> data, std::span<uint8_t> output) {
  isal_deflate_stateless_init(&stream_);
  stream_.level = 1;
  stream_.level_buf = level_memory_;
  stream_.level_buf_size = sizeof level_memory_;
  stream_.next_in = const_cast<uint8_t*>(data.data());
  stream_.avail_in = data.size();
  stream_.next_out = output.data();
  stream_.avail_out = output.size();
  stream_.end_of_stream = 0;
  stream_.flush = FULL_FLUSH;
  if (isal_deflate_stateless(&stream_) != COMP_OK) throw std::logic_error("ISA-L refused to compress");
  return stream_.total_out;
}

Adler32 Adler32::of(std::span<const uint8_t> data) {
  return {isal_adler32(1, data.data(), data.size()), data.size()};
}

void Adler32::append(const Adler32& next) {
  constexpr uint64_t kModulus = 65521;
  const uint64_t carried = (value & 0xffff) + kModulus - 1;  // both low sums start at 1
  const uint64_t low = (carried + (next.value & 0xffff)) % kModulus;
  const uint64_t high = ((value >> 16) + (next.value >> 16) + carried * next.size) % kModulus;
  value = high << 16 | low;
  size += next.size;
}

}  // namespace diorama
