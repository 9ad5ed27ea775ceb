#include "frame/frame.h"

#include <algorithm>

#include "base/contract.h"

namespace diorama {

std::vector<Region> split_into_regions(const Frame& frame, int grid, int longest_side) {
  DIORAMA_ASSERT(frame.width > 0 && frame.height > 0 && (frame.multisamples == 1 || frame.multisamples == 4));
  const glm::ivec2 image(frame.width, frame.height);
  View whole = frame.view;
  whole.size = image * grid;
  const int step = std::max(longest_side / grid, 1);
  std::vector<Region> regions;
  for (int y = 0; y < image.y; y += step) {
    for (int x = 0; x < image.x; x += step) {
      Region region{.corner = {x, y}, .size = glm::min(image - glm::ivec2(x, y), step)};
      region.view = whole.crop(region.corner * grid, region.size * grid);
      region.rays = region.view.rays();
      region.rays.screen_x = static_cast<float>(x) / image.x;
      region.rays.screen_y = static_cast<float>(y) / image.y;
      region.rays.screen_dx = 1.0f / whole.size.x;
      region.rays.screen_dy = 1.0f / whole.size.y;
      regions.push_back(region);
    }
  }
  return regions;
}

}  // namespace diorama
