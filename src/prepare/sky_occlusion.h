// When occlusion is baked, and how a frame reads it.
#pragma once

#include <tbb/collaborative_call_once.h>

#include <array>

#include "occlusion/bake.h"
#include "prepare/timeline.h"

namespace diorama {

// Marks a draw that is far wider than all the others, and under them, as the floor. It then gets the floor's
// map, and leaves the fine cells to what stands on it.
void mark_floor(Draws& draws);

// Occlusion, and the sky's shadow on the ground. Nothing is baked until a frame needs it. Meshes that stand
// still, or only turn on a turntable, are baked once, and others for each frame. Thread-safe.
class SkyOcclusion {
 public:
  // Null if the scene has neither, or is traced. `first` is frame 0.
  static std::shared_ptr<const SkyOcclusion> plan(const Timeline& timeline, const Moment& first);

  SkyOcclusion(const Moment& first, bool is_rigid);

  // The frame's view is set.
  void add_to(const Moment& moment, Frame& frame) const;

 private:
  struct Baked {
    tbb::collaborative_once_flag once;
    OcclusionTable table;
  };

  OcclusionTable bake(const Moment& moment, bool with_floor) const;

  std::shared_ptr<const Layout> first_layout_;
  std::shared_ptr<const Draw> first_ground_;
  std::optional<OcclusionKeys> keys_;
  double cells_;
  bool is_rigid_;
  mutable tbb::collaborative_once_flag measuring_;
  mutable OcclusionLattice lattice_;
  mutable std::array<Baked, 2> baked_;  // without the floor, for a view from below it, and with
};

}  // namespace diorama
