#pragma once

#include <optional>
#include <string>
#include <vector>

#include "frame/draw.h"
#include "frame/props.h"

namespace diorama {

// A scene's meshes at one moment, in world space, with what their files brought along.
struct Layout {
  Draws draws{};
  std::vector<Light> lights{};
  std::optional<std::vector<ModelCamera>> cameras{};  // of the first glTF file
  std::vector<const Material*> materials{};           // of each draw; they point into the scene or a model
  uint32_t mesh_count = 0;                            // entries of `meshes`, nested and hidden ones too
};

// `scene` has its tracks applied; `root` moves everything. Throws an input error past a limit.
Layout lay_out(const Scene& scene, const Props& props, double progress, const glm::dmat4& root);

// See Summary::mesh_names.
std::vector<std::string> mesh_names(const Scene& scene);

}  // namespace diorama
