// The constants that both backends' shaders read, and the features that choose their variant.
#pragma once

#include <array>
#include <bit>
#include <compare>
#include <concepts>
#include <glm/glm.hpp>

#include "model/map_slots.h"

namespace diorama::shader {

using glm::vec2;
using glm::vec3;
using glm::vec4;

#include "shaders/common/blocks.glsl"

static_assert(sizeof(MaterialBlock) % 16 == 0 && sizeof(LightBlock) % 16 == 0);
static_assert(sizeof(SceneBlock) % 16 == 0 && sizeof(RayBlock) % 16 == 0);
static_assert(kLightsInPass * sizeof(LightBlock) <= 16384);

template <class T>
concept Features = std::same_as<T, MaterialFeatures> || std::same_as<T, FrameFeatures>;

// The fields in the order of their declaration.
template <Features T>
std::array<bool, sizeof(T)> fields_of(const T& features) {
  return std::bit_cast<std::array<bool, sizeof(T)>>(features);
}

template <Features T>
bool operator==(const T& a, const T& b) {
  return fields_of(a) == fields_of(b);
}

template <Features T>
std::strong_ordering operator<=>(const T& a, const T& b) {
  return fields_of(a) <=> fields_of(b);
}

// A material that is not shaded shows its base colour.
inline bool is_shaded(const MaterialFeatures& features) {
  return features.phong || features.mirror || features.glass || features.pbr;
}

inline bool takes_lights(const MaterialFeatures& features) {
  return features.phong || features.pbr || features.shadow_catcher;
}

}  // namespace diorama::shader
