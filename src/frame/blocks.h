#pragma once

#include <glm/glm.hpp>

// The constants that both backends' shaders read, and the flags that choose their features.
namespace diorama::shader {

using glm::vec2;
using glm::vec3;
using glm::vec4;

#include "shaders/common/blocks.glsl"

static_assert(sizeof(MaterialBlock) % 16 == 0 && sizeof(LightBlock) % 16 == 0);
static_assert(sizeof(SceneBlock) % 16 == 0 && sizeof(RayBlock) % 16 == 0);
static_assert(kLightsInPass * sizeof(LightBlock) <= 16384);

}  // namespace diorama::shader
