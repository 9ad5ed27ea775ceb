#include "image/stray_alpha.h"

namespace diorama {

bool remove_stray_alpha(Image& image) {
  constexpr int kNoise = 8;  // levels by which lossy compression may miss clear and opaque
  size_t clear = 0;
  size_t opaque = 0;
  for (const Rgba8& pixel : image.pixels) {
    clear += pixel.a <= kNoise ? 1 : 0;
    opaque += pixel.a >= 255 - kNoise ? 1 : 0;
  }
  const bool is_stray = clear == image.pixels.size() || 2 * (clear + opaque) < image.pixels.size();
  if (!is_stray) return false;
  for (Rgba8& pixel : image.pixels) pixel.a = 255;
  return true;
}

}  // namespace diorama
