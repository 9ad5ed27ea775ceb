// A zlib stream (RFC 1950) made of pieces that are compressed independently, and so in parallel:
// a header, the pieces end to end, a last empty block, and the checksum.
#pragma once

#include <isa-l/igzip_lib.h>

#include <cstdint>
#include <span>

namespace diorama {

// Deflate for filtered rows of pixels. Those are runs of one pixel and noise, so it looks for no
// other matches, and codes the rest with Huffman tables from ISA-L. That takes under half the time
// of ISA-L's own fastest search, for output that is typically a tenth larger.
class Deflater {
 public:
  // Room for the worst case, in which every byte gets a code of 15 bits.
  static constexpr size_t bound(size_t size) { return 2 * size + 1024; }

  // Writes blocks that end on a byte boundary and do not end the stream, and returns their size.
  // `pixel_bytes` is 1 to 4.
  size_t compress(std::span<const uint8_t> data, size_t pixel_bytes, uint8_t* output);

 private:
  void choose_codes(std::span<const uint8_t> data, size_t pixel_bytes);

  isal_huff_histogram histogram_;
  isal_hufftables codes_;
};

struct Adler32 {
  uint32_t value = 1;
  size_t size = 0;

  static Adler32 of(std::span<const uint8_t> data);
  // Becomes the checksum of its own bytes followed by those of `next`.
  void append(const Adler32& next);
};

}  // namespace diorama
