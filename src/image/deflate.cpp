#include "image/deflate.h"

#include <isa-l/igzip_lib.h>
#include <tbb/parallel_for.h>

#include <algorithm>
#include <memory>
#include <stdexcept>
#include <vector>

namespace diorama {
namespace {

// Each piece starts with no history and its own Huffman table, which costs under 1% at this size.
constexpr size_t kPieceBytes = size_t{512} << 10;

struct Piece {
  Buffer<uint8_t> blocks;
  uint32_t adler = 1;
  size_t input_bytes = 0;
};

// Every piece but the last ends on a byte boundary, so pieces can be laid end to end.
Piece compress_piece(std::span<const uint8_t> data, bool last) {
  struct Workspace {
    isal_zstream stream;
    uint8_t level[ISAL_DEF_LVL1_DEFAULT];
    uint8_t output[kPieceBytes + kPieceBytes / 64];  // room for stored blocks and their headers
  };
  const auto workspace = std::make_unique_for_overwrite<Workspace>();
  isal_zstream& stream = workspace->stream;
  isal_deflate_stateless_init(&stream);
  stream.level = 1;
  stream.level_buf = workspace->level;
  stream.level_buf_size = sizeof workspace->level;
  stream.next_in = const_cast<uint8_t*>(data.data());
  stream.avail_in = data.size();
  stream.next_out = workspace->output;
  stream.avail_out = sizeof workspace->output;
  stream.end_of_stream = last;
  stream.flush = last ? NO_FLUSH : FULL_FLUSH;
  if (isal_deflate_stateless(&stream) != COMP_OK) throw std::logic_error("ISA-L refused to compress");

  Piece piece{Buffer<uint8_t>(stream.total_out), isal_adler32(1, data.data(), data.size()), data.size()};
  std::copy_n(workspace->output, stream.total_out, piece.blocks.data());
  return piece;
}

// The Adler-32 of some bytes followed by `piece`, from the two checksums alone.
uint32_t extend_adler(uint32_t adler, const Piece& piece) {
  constexpr uint64_t kModulus = 65521;
  const uint64_t carried = (adler & 0xffff) + kModulus - 1;  // both low sums start at 1
  const uint64_t low = (carried + (piece.adler & 0xffff)) % kModulus;
  const uint64_t high = ((adler >> 16) + (piece.adler >> 16) + carried * piece.input_bytes) % kModulus;
  return high << 16 | low;
}

}  // namespace

Buffer<uint8_t> zlib_compress(std::span<const uint8_t> data) {
  std::vector<Piece> pieces(std::max<size_t>(1, (data.size() + kPieceBytes - 1) / kPieceBytes));
  tbb::parallel_for(size_t{0}, pieces.size(), [&](size_t index) {
    const std::span<const uint8_t> rest = data.subspan(index * kPieceBytes);
    pieces[index] =
        compress_piece(rest.first(std::min(rest.size(), kPieceBytes)), rest.size() <= kPieceBytes);
  });

  constexpr uint8_t kHeader[] = {0x78, 0x01};  // deflate with a 32 KB window, fastest level
  size_t size = sizeof kHeader + sizeof(uint32_t);
  for (const Piece& piece : pieces) size += piece.blocks.size();
  Buffer<uint8_t> stream(size);
  uint8_t* end = std::ranges::copy(kHeader, stream.data()).out;
  uint32_t adler = 1;
  for (const Piece& piece : pieces) {
    end = std::copy_n(piece.blocks.data(), piece.blocks.size(), end);
    adler = extend_adler(adler, piece);
  }
  for (int shift = 24; shift >= 0; shift -= 8) *end++ = adler >> shift;
  return stream;
}

}  // namespace diorama
