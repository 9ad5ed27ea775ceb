#include "image/stray_alpha.h"

namespace diorama {

bool remove_stray_alpha(std::span<uint32_t> texels) {
  constexpr uint32_t kNoise = 8;  // levels by which lossy compression may miss clear and opaque
  size_t clear = 0;
  size_t opaque = 0;
  for (const uint32_t texel : texels) {
    clear += texel >> 24 <= kNoise ? 1 : 0;
    opaque += texel >> 24 >= 255 - kNoise ? 1 : 0;
  }
  const bool is_stray = clear == texels.size() || 2 * (clear + opaque) < texels.size();
  if (!is_stray) return false;
  for (uint32_t& texel : texels) texel |= 0xff000000;
  return true;
}

}  // namespace diorama
