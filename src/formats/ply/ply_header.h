// The header of a PLY file.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "base/tokenizer.h"

namespace diorama {

enum class PlyEncoding { ascii, little_endian, big_endian };
enum class PlyType { int8, uint8, int16, uint16, int32, uint32, int64, uint64, float32, float64 };

size_t size_of(PlyType type);

struct PlyProperty {
  std::string name;  // in lower case
  PlyType type;
  std::optional<PlyType> length_type;  // a list has one
};

struct PlyElement {
  std::string name;  // in lower case
  uint64_t count;
  std::vector<PlyProperty> properties;
};

// Nothing if a row holds a list.
std::optional<size_t> fixed_row_size(const PlyElement& element);

struct PlyTexture {
  std::string file;
  Location named_at;
};

struct PlyHeader {
  PlyEncoding encoding = PlyEncoding::ascii;
  std::vector<PlyElement> elements;
  std::vector<PlyTexture> textures;
  std::string_view body;
};

// Takes ANSI control sequences out of the header's lines, and pads those with spaces. A header that was piped
// through grep, or printed by a logger, has them.
void remove_terminal_codes(std::span<char> file);

// False for a file that has to go through decode_text.
bool is_binary_ply(std::string_view bytes);

// Throws unless the rows that the header counts are within the limits, and fit in the body and the
// `unread` bytes that follow the text.
PlyHeader read_ply_header(const TextFile& file, uint64_t unread = 0);

}  // namespace diorama
