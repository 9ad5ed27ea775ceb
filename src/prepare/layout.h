// Placing a scene's meshes in the world.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "assets/scene_assets.h"
#include "frame/draw.h"

namespace diorama {

class Omissions;

// A scene's meshes at one moment, in world space, with what their files brought along.
struct Layout {
  Draws draws{};
  std::vector<Light> lights{};
  std::optional<std::vector<ModelCamera>> cameras{};  // of the first glTF file
  uint32_t mesh_count = 0;                            // entries of `meshes`, nested and hidden ones too
  uint32_t surface_count = 0;                         // the parts that they show
  std::optional<Draws> counted{};                     // the subject, if it is not all of them
  Draws envelopes{};  // of the models that play clips, each over the whole of them

  // The draws that framing holds: see subject.h.
  const Draws& subject() const { return counted ? *counted : draws; }
};

struct LayoutTime {
  double progress = 0;  // see scene/animation.h
  // Since frame 0, for clips. With none, models that play one are not posed, and their draws mean nothing.
  std::optional<double> seconds{};
};

// The draws of those meshes that are the same in every frame.
struct StillMeshes {
  Draws draws{};
  std::vector<uint32_t> other_places{};  // of the other meshes, in flatten_meshes
  uint32_t mesh_count = 0;               // of both kinds, as is the next
  size_t draw_count = 0;
};

// `moves` is true for each node of flatten_meshes that is to be left out.
StillMeshes lay_out_still(const Scene& scene, const SceneAssets& assets, const std::vector<bool>& moves,
                          const Omissions* omissions);

// `scene` has its tracks applied; `root` moves everything; `fit` heeds `omissions`, which may be null.
// With `still`, the scene has only the other meshes. Throws an input error past a limit.
Layout lay_out(const Scene& scene, const SceneAssets& assets, const LayoutTime& time, const glm::dmat4& root,
               const Omissions* omissions, const StillMeshes* still = nullptr);

}  // namespace diorama
