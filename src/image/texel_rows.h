// Making texels a row at a time. Defined in texture.cpp, beside the encodings.
#pragma once

#include <functional>

#include "image/kernels.h"
#include "image/texture.h"

namespace diorama {

// Times `scale`, as encode_texel gives them in Encoding::rgb9e5.
void encode_radiances(std::span<const glm::vec3> radiances, float scale, uint32_t* texels);

// Calls work(first, end) in parallel, for runs of rows that hold about `texels_in_task`. Unlike for_blocks it
// does not isolate its tasks, so a thread that waits for the last texture of a scene can help with it.
void for_row_runs(glm::ivec2 size, int texels_in_task, const std::function<void(int, int)>& work);

struct Halving {
  Encoding encoding;
  bool weigh_by_alpha = false;  // for the 8-bit encodings
  const imaging::Kernels& kernels = imaging::fastest_kernels();
};

// Writes row `y` of the level after the one at `level`. It reads no rows but 2y, 2y + 1 and, of an odd
// height, 2y + 2.
void halve_row(const uint32_t* level, glm::ivec2 size, int y, const Halving& how, uint32_t* to);

}  // namespace diorama
