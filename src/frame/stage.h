#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <vector>

#include "base/files.h"
#include "base/geometry.h"
#include "scene/scene.h"

namespace diorama {

struct Frame;
class Assets;

// Models, textures and environments, shared by the inputs of one run. Thread-safe.
std::shared_ptr<Assets> make_assets(FileAccess& files);

struct TextureSummary {
  std::string name{};
  int width = 0;
  int height = 0;
};

// What a scene holds in its first frame, with instances counted and the ground left out.
struct Summary {
  int64_t triangles = 0;
  int64_t lines = 0;
  int64_t points = 0;
  int lights = 0;
  Bounds bounds{};
  std::vector<std::string> materials{};
  std::vector<TextureSummary> textures{};
  // Every entry of `meshes`, depth first, by its name or else its key path. Entry i has id i + 1
  // in a SurfaceImage. The ground, if there is one, comes last.
  std::vector<std::string> mesh_names{};
};

// A scene with its files loaded and its camera framed, ready to give any frame.
class Stage {
 public:
  // Throws one input error for all files that cannot be used. Warns when there is nothing to see.
  // Afterwards `assets` forgets what no live Stage uses, so a batch's memory does not grow.
  Stage(Scene scene, Assets& assets, Diagnostics& warnings);
  ~Stage();
  Stage(const Stage&) = delete;
  Stage& operator=(const Stage&) = delete;

  // The scene with the studio, the tone map and the camera's target and distance written in.
  const Scene& scene() const;
  const Summary& summary() const;
  int frame_count() const;

  // Thread-safe, and depends on `number` alone. The frame may outlive the stage.
  Frame frame(int number) const;

 private:
  struct State;
  std::unique_ptr<State> state_;
};

}  // namespace diorama
