// Fitting shadow maps to their casters, and packing them into the atlas.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "frame/shadow_atlas.h"
#include "model/light.h"

namespace diorama {

// Fits maps to the casters for each light that asks for shadows, and completes that light's block.
Shadows plan_shadows(std::span<const Light> lights, std::shared_ptr<const Draws> draws, const Draw* ground,
                     const View& camera, std::span<shader::LightBlock> blocks);

}  // namespace diorama
