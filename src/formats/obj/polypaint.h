// The vertex colours that ZBrush writes into an OBJ file as comments.
#pragma once

#include <span>

#include "base/buffer.h"
#include "base/tokenizer.h"

namespace diorama {

// What follows `#MRGB`: eight hexadecimal digits a vertex, for its mask, red, green and blue.
struct PolypaintLine {
  std::string_view digits;
  size_t positions_before;
};

// An sRGB colour or kNoColor for each position. Empty if nothing is painted, and also, with a warning,
// if a line is damaged.
Buffer<glm::vec4> read_polypaint(std::span<const PolypaintLine> lines, size_t positions, const TextFile& file,
                                 Diagnostics& warnings);

}  // namespace diorama
