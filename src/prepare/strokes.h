// Readying lines and points for a frame.
#pragma once

#include <map>

#include "frame/frame.h"
#include "geometry/wire_edges.h"
#include "prepare/prepared_scene.h"

namespace diorama {

// The edges of the meshes that some draws show as wireframes, listed once for all frames.
class Wireframes {
 public:
  Wireframes() = default;
  explicit Wireframes(const Draws& draws);

  // Null for any other mesh, such as a later pose of one.
  std::shared_ptr<const WireEdges> edges_of(const std::shared_ptr<const Mesh>& mesh) const;

 private:
  std::map<std::weak_ptr<const Mesh>, std::shared_ptr<const WireEdges>, std::owner_less<>> edges_;
};

// Gives the frame's draws of lines and points their Draw::strokes. Those that are sorted for blending, or are
// glass, become meshes of quads instead.
void add_strokes(const Wireframes& wireframes, Frame& frame);

StrokeLoad stroke_load(const Draws& draws, bool is_traced);

}  // namespace diorama
