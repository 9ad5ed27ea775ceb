// The part of a scene that the camera, `fit`, the ground and the shadow maps are fitted to. It leaves out
// what can never draw a pixel, and strays. All of it is still drawn.
#pragma once

#include <map>
#include <optional>
#include <span>

#include "frame/draw.h"
#include "scene/scene.h"

namespace diorama {

// What the subject leaves out, in every frame of a scene.
class Omissions {
 public:
  // `first` is the layout of the first frame, made with none. Warns of strays that were not asked about.
  Omissions(const Scene& scene, const Draws& first, Diagnostics& warnings);

  // Whether they change that layout.
  bool any() const { return any_; }

  // `draws` are a layout's, from `place` on. Has each reach no farther than its vertices that count, and
  // those that do not count cast no shadow. Returns those that count, or nothing if all or none do.
  std::optional<Draws> apply(size_t place, std::span<Draw> draws) const;

 private:
  struct Trimmed {
    std::shared_ptr<const Mesh> mesh{};
    std::shared_ptr<const SupportBounds> bounds{};  // null if no vertex counts
    std::vector<bool> kept{};                       // for its other poses; empty if it holds for none
  };

  void trim(size_t place, Draw& draw) const;
  bool counts(size_t place, const Draw& draw) const;
  void omit_flat_triangles(const Draws& draws);
  void omit_strays(const Scene& scene, const Draws& draws, Diagnostics& warnings);

  bool fades_;  // what is clear in one frame may show in the next
  bool any_ = false;
  std::map<size_t, Trimmed> trimmed_;
};

}  // namespace diorama
