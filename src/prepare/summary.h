// What `info` and `--json` say of a scene.
#pragma once

#include <string>
#include <vector>

#include "base/geometry.h"
#include "scene/scene.h"

namespace diorama {

struct Layout;
struct SceneAssets;

struct TextureSummary {
  std::string name{};
  int width = 0;
  int height = 0;
};

struct ClipSummary : ModelClip {
  size_t index = 0;  // within its file
};

// What a scene holds in its first frame, with instances counted and the ground left out.
struct Summary {
  int64_t triangles = 0;
  int64_t lines = 0;
  int64_t points = 0;
  int lights = 0;
  Bounds bounds{};
  std::vector<std::string> materials{};
  std::vector<std::string> edit_names{};  // what `edit` calls each of those; "" for the scene's own
  std::vector<TextureSummary> textures{};
  // What `variant` and `hide` can name in the files that are shown, each name once.
  std::vector<std::string> variants{}, parts{};
  std::vector<std::string> cameras{};  // of the first glTF file, by index; a name may be empty
  std::vector<ClipSummary> clips{};    // of each file that is shown, one file after another
  // Every entry of `meshes`, depth first, by its name or else its key path. Entry i has Draw::mesh_id
  // i + 1. The ground, if there is one, comes last.
  std::vector<std::string> mesh_names{};
};

Summary summarize(const Scene& scene, const SceneAssets& assets, const Layout& layout);

}  // namespace diorama
