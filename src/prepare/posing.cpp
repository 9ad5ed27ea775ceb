#include "prepare/posing.h"

#include <map>

#include "base/parallel.h"

namespace diorama {

void deform_draws(const Pose& pose, std::span<const PartUse> parts, const SceneAssets& assets,
                  std::span<Draw> draws) {
  // The instances of one node share their shape.
  std::map<std::pair<const MeshDeformer*, int>, size_t> firsts;
  std::vector<std::pair<size_t, const MeshDeformer*>> deformed;
  std::vector<std::pair<size_t, size_t>> repeats;
  for (size_t index = 0; index < parts.size(); ++index) {
    const MeshDeformer* deformer = assets.deformer(parts[index]);
    if (!deformer) continue;
    const auto [first, is_new] = firsts.try_emplace({deformer, parts[index].part.node}, index);
    if (is_new) {
      deformed.emplace_back(index, deformer);
    } else {
      repeats.emplace_back(index, first->second);
    }
  }
  for_blocks(deformed.size(), 1, [&](const Block& block) {
    const auto [index, deformer] = deformed[block.index];
    std::optional<Mesh> mesh = deformer->deformed(pose.deformation(*parts[index].rigged));
    if (!mesh) pose.fail_out_of_range();
    draws[index].mesh = std::make_shared<const Mesh>(std::move(*mesh));
    draws[index].support_bounds = std::make_shared<const SupportBounds>(draws[index].mesh);
  });
  for (const auto& [index, first] : repeats) {
    draws[index].mesh = draws[first].mesh;
    draws[index].support_bounds = draws[first].support_bounds;
  }
}

}  // namespace diorama
