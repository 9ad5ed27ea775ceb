#pragma once

#include <isa-l/igzip_lib.h>

#include <cstdint>
#include <span>

// A zlib stream (RFC 1950) made of pieces that are compressed independently, and so in parallel:
// a header, the pieces end to end, a last empty block, and the checksum.
namespace diorama {

class Deflater {
 public:
  // Room for the worst case, in which `size` bytes are stored as they are.
  static constexpr size_t bound(size_t size) { return size + size / 64 + 1024; }

  // Writes deflate blocks that end on a byte boundary and not the stream. Returns their size.
  size_t compress(std::span<const uint8_t> data, std::span<uint8_t> output);

 private:
  isal_zstream stream_;
  uint8_t level_memory_[ISAL_DEF_LVL1_DEFAULT];
};

struct Adler32 {
  uint32_t value = 1;
  size_t size = 0;

  static Adler32 of(std::span<const uint8_t> data);
  // Becomes the checksum of its own bytes followed by those of `next`.
  void append(const Adler32& next);
};

}  // namespace diorama
