// Lines on creases, borders and outlines, as one more draw of each frame.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "frame/draw.h"
#include "geometry/feature_edges.h"
#include "scene/scene.h"

namespace diorama {

class FeatureLines {
 public:
  // Creases are found once, in the draws of the first frame.
  FeatureLines(const FeatureLineKeys& keys, const Draws& first);

  // `draws` is a layout's, of any frame. The result holds lines, unless there are none. `grid` is Frame's.
  std::optional<Draw> draw(const Draws& draws, const View& view, int grid) const;

 private:
  FeatureLineKeys keys_;
  std::shared_ptr<const ShaderMaterial> ink_;
  std::vector<std::shared_ptr<const FeatureEdges>> edges_;  // by the draw's place; null if it gets no lines
};

}  // namespace diorama
