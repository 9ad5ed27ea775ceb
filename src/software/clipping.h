#pragma once

#include <array>

#include "software/pass.h"

namespace diorama::software {

// Added to a float below 2^22, this rounds it to a whole number, which then stands in the low bits.
constexpr float kRoundingBias = 12582912.0f;

// Cuts a triangle in clip space at the near and far planes and the guard band, and bins the pieces.
void clip_and_bin(const Pass& pass, const std::array<glm::vec4, 3>& corners, uint32_t id, uint32_t batch,
                  Bins& bins);

}  // namespace diorama::software
