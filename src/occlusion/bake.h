// Baking how much of the sky a scene's surfaces and its floor see, into one table for the shaders.
//
// The table is in world space and owes nothing to the camera or the lights, so a still scene is baked once.
// It is made on the CPU, and both raster backends read the very same texels.
#pragma once

#include <memory>
#include <optional>
#include <span>

#include "frame/draw.h"

namespace diorama {

// An endless, level floor under all the draws.
struct OcclusionFloor {
  double height = 0;
  double albedo = 1;
};

// The size of the cells that occlusion is resolved in, and a corner of one.
struct OcclusionLattice {
  glm::dvec3 anchor{0};
  double cell = 1;
};

struct OcclusionTable {
  std::shared_ptr<const Texture> texture{};
  glm::dmat4 cells_from_world{1};
  glm::ivec3 bricks{0};
  glm::dmat4 floor_from_world{1};  // X and Z run from -1 to 1 over the floor map's core
};

// Has about `cells` of them on the draws' surfaces. `bounds` holds what counts of the draws, and has a size.
OcclusionLattice choose_lattice(std::span<const Draw> draws, const Bounds& bounds, double cells);

// Cells grow from the lattice's where they would be too many. Without `on_surfaces`, only the floor is baked.
OcclusionTable bake_occlusion(std::span<const Draw> draws, const Bounds& bounds,
                              const OcclusionLattice& lattice, const std::optional<OcclusionFloor>& floor,
                              bool on_surfaces);

}  // namespace diorama
