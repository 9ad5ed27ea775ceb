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

  // For images of about one size.
  struct Resolution {
    tbb::collaborative_once_flag measuring;
    OcclusionLattice lattice;
    std::array<Baked, 2> baked;  // without the floor, for a view from below it, and with
  };

  Resolution& resolution_for(const Frame& frame) const;
  OcclusionTable bake(const Moment& moment, const OcclusionLattice& lattice, bool with_floor) const;

  Moment first_;
  std::optional<OcclusionKeys> keys_;
  bool is_rigid_;
  mutable std::array<Resolution, 4> resolutions_;  // each with twice the cells of the last
};

}  // namespace diorama
