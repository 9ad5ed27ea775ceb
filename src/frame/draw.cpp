#include "frame/draw.h"

#include <algorithm>
#include <bit>

namespace diorama {

bool ShaderMaterial::operator==(const ShaderMaterial& other) const {
  using Words = std::array<uint32_t, sizeof(block) / sizeof(uint32_t)>;
  return features == other.features && blend_mode == other.blend_mode && cutoff == other.cutoff &&
         is_partly_opaque == other.is_partly_opaque && maps == other.maps &&
         std::bit_cast<Words>(block) == std::bit_cast<Words>(other.block);
}

double mean_stretch(const glm::dmat4& transform) {
  const glm::dmat3 linear(transform);
  return (glm::length(linear[0]) + glm::length(linear[1]) + glm::length(linear[2])) / 3;
}

InstanceTransform place(const Draw& draw, const View& view) {
  const glm::dmat3 normal = normal_matrix(draw.transform);
  const double longest = std::max({glm::length(normal[0]), glm::length(normal[1]), glm::length(normal[2])});
  glm::dvec4 ramp = draw.ramp_plane;
  if (draw.material->features.world_ramp) {
    ramp = {glm::dvec3(ramp) / view.scale, glm::dot(ramp, glm::dvec4(view.eye, 1))};
  }
  return {.position = glm::dmat4x3(view.render_from(draw.transform)),
          .normal = longest > 0 ? normal / longest : normal,
          .handedness = glm::determinant(glm::dmat3(draw.transform)) < 0 ? -1.0f : 1.0f,
          .ramp_plane = ramp};
}

}  // namespace diorama
