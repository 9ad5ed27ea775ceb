#pragma once

#include <memory>
#include <span>
#include <vector>

#include "frame/draw.h"

namespace diorama {

// One depth image in the atlas.
struct ShadowMap {
  View view{};
  glm::ivec2 corner{0};

  bool operator==(const ShadowMap&) const = default;
};

// All of a frame's shadow maps share one atlas. A texel holds z / w of the nearest caster, or 0.
struct Shadows {
  glm::ivec2 atlas_size{0};
  std::vector<ShadowMap> maps{};
  std::shared_ptr<const Draws> draws{};  // see shadow_batches
};

// Fits maps to the casters for each light that asks for shadows, and completes that light's block.
Shadows plan_shadows(std::span<const Light> lights, std::shared_ptr<const Draws> draws, const View& camera,
                     std::span<shader::LightBlock> blocks);

// The maps of `wanted` that an atlas which holds `drawn` does not hold yet.
std::vector<ShadowMap> stale_maps(const Shadows& wanted, const Shadows& drawn);

}  // namespace diorama
