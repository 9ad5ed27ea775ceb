// Where a frame's shadow maps lie in the one depth image that they share. They are packed on shelves:
//
//   +-------------+---+---+---+-----+    A directional or spot light has one square map. A point light
//   |             |+X |+Y |+Z |spot |    among its casters has a cube, as 3 x 2 squares. Each map keeps a
//   | directional +---+---+---+-----+    margin for its filter, so no tap reads a neighbour. If the
//   |             |-X |-Y |-Z |          shelves outgrow the atlas, all maps are halved.
//   +-------------+---+---+---+
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "frame/draw.h"

namespace diorama {

// One depth image in the atlas.
struct ShadowMap {
  View view{};
  glm::ivec2 corner{0};

  bool operator==(const ShadowMap&) const = default;
};

// A texel holds z / w of the nearest caster, or 0.
struct Shadows {
  glm::ivec2 atlas_size{0};
  std::vector<ShadowMap> maps{};
  std::shared_ptr<const Draws> draws{};  // see shadow_draw_calls
};

// The maps of `wanted` that an atlas which holds `drawn` does not hold yet.
std::vector<ShadowMap> stale_maps(const Shadows& wanted, const Shadows& drawn);

// What a backend's atlas holds, from one frame to the next.
class ShadowCache {
 public:
  // Calls redraw(the stale maps) if there are any. If that throws, the atlas is taken to hold nothing.
  void update(const Shadows& wanted, const std::function<void(const std::vector<ShadowMap>&)>& redraw);

 private:
  Shadows drawn_;
};

}  // namespace diorama
