// Placing a scene's meshes in the world.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "assets/scene_assets.h"
#include "frame/draw.h"

namespace diorama {

// A scene's meshes at one moment, in world space, with what their files brought along.
struct Layout {
  Draws draws{};
  std::vector<Light> lights{};
  std::optional<std::vector<ModelCamera>> cameras{};  // of the first glTF file
  uint32_t mesh_count = 0;                            // entries of `meshes`, nested and hidden ones too
  std::optional<Draws> counted{};                     // the subject, if it is not all of them

  // The draws that framing holds: see subject.h.
  const Draws& subject() const { return counted ? *counted : draws; }
};

// `scene` has its tracks applied; `root` moves everything. Throws an input error past a limit.
Layout lay_out(const Scene& scene, const SceneAssets& assets, double progress, const glm::dmat4& root);

}  // namespace diorama
