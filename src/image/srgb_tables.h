// sRGB's transfer function for 8-bit codes, by look-up.
#pragma once

#include <array>
#include <cstdint>

namespace diorama {

struct SrgbTables {
  static constexpr int kSteps = 16383;  // a fifth of a level at the dark end

  std::array<float, 256> linear{};
  std::array<uint32_t, (kSteps + 1) / 4>
      codes{};  // a byte for each step, in words so that vectors can gather them

  uint32_t encode(float value) const {
    const float centred = value * kSteps + 0.5f;  // never negative, so truncating it rounds
    const auto step = static_cast<uint32_t>(static_cast<int>(centred));
    return (codes[step / 4] >> (step % 4 * 8)) & 255;
  }
};

const SrgbTables& srgb_tables();

}  // namespace diorama
