#include "image/resize.h"

#include <algorithm>
#include <bit>

#include "base/parallel.h"
#include "image/texture.h"

namespace diorama {

Image resized(Image image, int width, int height) {
  if (image.width == width && image.height == height) return image;
  Texels source = to_texels(image);
  while (source.width >= 2 * width && source.height >= 2 * height) source = halve(source, Encoding::linear8);
  const glm::vec2 last(source.width - 1, source.height - 1);
  const glm::vec2 step = (last + 1.0F) / glm::vec2(width, height);
  const auto at = [&](int x, int y) { return decode_texel(source.at(x, y), Encoding::linear8); };

  image.resize(width, height);
  for_blocks(height, kBlockSize / width + 1, [&](const Block& rows) {
    for (int y = static_cast<int>(rows.begin); y < static_cast<int>(rows.end); ++y) {
      for (int x = 0; x < width; ++x) {
        const glm::vec2 place = glm::clamp((glm::vec2(x, y) + 0.5F) * step - 0.5F, glm::vec2(0), last);
        const glm::ivec2 low(place);
        const glm::ivec2 high = glm::min(low + 1, glm::ivec2(last));
        const glm::vec2 share = place - glm::vec2(low);
        const glm::vec4 color = glm::mix(glm::mix(at(low.x, low.y), at(high.x, low.y), share.x),
                                         glm::mix(at(low.x, high.y), at(high.x, high.y), share.x), share.y);
        image.at(x, y) = std::bit_cast<Rgba8>(encode_texel(color, Encoding::linear8));
      }
    }
  });
  return image;
}

}  // namespace diorama
