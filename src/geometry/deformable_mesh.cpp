#include "geometry/deformable_mesh.h"

#include <algorithm>

#include "base/parallel.h"

namespace diorama {

std::vector<bool> find_mirroring(std::span<const glm::dmat4> joints) {
  const auto mirrors = [](const glm::dmat4& joint) { return glm::determinant(glm::dmat3(joint)) < 0; };
  if (std::ranges::none_of(joints, mirrors)) return {};
  std::vector<bool> mirroring(joints.size());
  std::transform(joints.begin(), joints.end(), mirroring.begin(), mirrors);
  return mirroring;
}

bool is_mirrored(std::span<const Influence> influences, const std::vector<bool>& mirroring) {
  float vote = 0;
  for (const auto& [joint, weight] : influences) vote += mirroring[joint] ? weight : -weight;
  return vote > 0;
}

void rewind_mirrored(std::span<uint32_t> indices, std::span<const uint8_t> is_mirrored) {
  for_each_index(indices.size() / 3, [&](size_t triangle) {
    uint32_t* corners = &indices[3 * triangle];
    if (is_mirrored[corners[0]] + is_mirrored[corners[1]] + is_mirrored[corners[2]] >= 2)
      std::swap(corners[1], corners[2]);
  });
}

}  // namespace diorama
