// Lines on creases, borders and outlines, as one more draw of each frame.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "frame/draw.h"
#include "geometry/feature_edges.h"
#include "prepare/shells.h"
#include "scene/scene.h"

namespace diorama {

class FeatureLines {
 public:
  // Creases are found once, in the draws of the first frame.
  FeatureLines(const FeatureLineKeys& keys, const Draws& first);

  // `draws` is a layout's, of any frame. The result holds lines, unless there are none. `grid` is Frame's.
  std::optional<Draw> draw(const Draws& draws, const View& view, int grid) const;

 private:
  // Of a shell in the first frame. Its instances share one.
  struct Found {
    Meshes parts;
    std::shared_ptr<const Mesh> whole{};
    FeatureEdges edges{};
  };

  void add_lines(size_t shell, const Draws& draws, const View& view, int grid, Buffer<glm::vec3>& ends) const;

  FeatureLineKeys keys_;
  std::shared_ptr<const ShaderMaterial> ink_;
  size_t draw_count_;
  std::vector<Shell> shells_;                        // of the draws that get lines
  std::vector<std::shared_ptr<const Found>> found_;  // for each shell
};

}  // namespace diorama
