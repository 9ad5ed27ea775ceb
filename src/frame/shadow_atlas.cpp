#include "frame/shadow_atlas.h"

#include <algorithm>

#include "frame/draw_calls.h"

namespace diorama {
namespace {

bool same_shadow(const Draw& a, const Draw& b) {
  if (!casts_shadow(a) || !casts_shadow(b)) return casts_shadow(a) == casts_shadow(b);
  const bool solid =
      a.material->blend_mode == BlendMode::opaque && b.material->blend_mode == BlendMode::opaque;
  return a.mesh == b.mesh && a.transform == b.transform && (solid || *a.material == *b.material);
}

}  // namespace

std::vector<ShadowMap> stale_maps(const Shadows& wanted, const Shadows& drawn) {
  if (wanted.maps.empty() || wanted.atlas_size != drawn.atlas_size ||
      wanted.maps.size() != drawn.maps.size()) {
    return wanted.maps;
  }
  if (wanted.draws != drawn.draws && !std::ranges::equal(*wanted.draws, *drawn.draws, same_shadow)) {
    return wanted.maps;
  }
  std::vector<ShadowMap> stale;
  for (size_t index = 0; index < wanted.maps.size(); ++index) {
    if (wanted.maps[index] != drawn.maps[index]) stale.push_back(wanted.maps[index]);
  }
  return stale;
}

void ShadowCache::update(const Shadows& wanted,
                         const std::function<void(const std::vector<ShadowMap>&)>& redraw) {
  const std::vector<ShadowMap> stale = stale_maps(wanted, drawn_);
  drawn_ = {};
  if (!stale.empty()) redraw(stale);
  drawn_ = wanted;
}

}  // namespace diorama
