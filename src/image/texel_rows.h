// Making texels a row at a time.
#pragma once

#include "image/kernels.h"
#include "image/texture.h"

namespace diorama {

// Times `scale`, as encode_texel gives them in Encoding::rgb9e5.
void encode_radiances(std::span<const glm::vec3> radiances, float scale, uint32_t* texels);

struct Halving {
  Encoding encoding;
  bool weigh_by_alpha = false;  // for the 8-bit encodings
  const imaging::Kernels& kernels = imaging::fastest_kernels();
};

// Writes row `y` of the level after the one at `level`. It reads no rows but 2y, 2y + 1 and, of an odd
// height, 2y + 2.
void halve_row(const uint32_t* level, glm::ivec2 size, int y, const Halving& how, uint32_t* to);

}  // namespace diorama
