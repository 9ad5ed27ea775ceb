// A scene's surfaces as surfels: one for each cell of a sparse grid and each way that faces in it look.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "frame/draw.h"

namespace diorama {

// Cubic cells in bricks of kBrickSide cubed. Grids of one anchor and cell size line up, so what stands
// still in an animation is sampled alike in every frame.
struct CellGrid {
  glm::dvec3 anchor{0};
  double cell = 1;       // its side, in world units
  glm::ivec3 first{0};   // the brick at the low corner, counted from the anchor
  glm::ivec3 bricks{0};  // along each axis

  // Holds `bounds` with a cell to spare all round.
  static CellGrid around(const Bounds& bounds, const glm::dvec3& anchor, double cell);

  glm::dmat4 cells_from_world() const;
  glm::vec3 size() const { return bricks * shader::kBrickSide; }
  size_t brick_count() const { return size_t{1} * bricks.x * bricks.y * bricks.z; }
  size_t index_of(const glm::ivec3& brick) const {
    return (size_t{1} * brick.z * bricks.y + brick.y) * bricks.x + brick.x;
  }
};

// Lengths are in cells, from the grid's low corner.
struct Surfel {
  glm::vec3 position;
  float area;
  glm::vec3 face;    // the triangles' unit normal, on their front
  float blocking;    // the share of rays that it stops
  glm::vec3 normal;  // as it is shaded, on the side of `face`
  float curvature;   // the sine of the angle by which its triangles stray from `face`
};

struct Brick {
  glm::ivec3 place;
  uint32_t first_surfel;
  uint32_t end_surfel;
};

struct Surfels {
  CellGrid grid{};
  std::vector<uint32_t> brick_numbers{};  // for each brick of the grid: 1 + its index below, or 0
  std::vector<Brick> bricks{};            // all that a surface may pass through
  Buffer<Surfel> all{};                   // brick by brick
};

constexpr size_t kMostSurfels = (1 << 22) - 1;
constexpr size_t kMostBricks = 1 << 16;

// Of the triangles within `bounds` that sample_surfels takes, in world units.
double surface_area(std::span<const Draw> draws, const Bounds& bounds);

// Takes solid draws but floors, and of those the triangles within the grid. Gives nothing past a limit above.
std::optional<Surfels> sample_surfels(std::span<const Draw> draws, const CellGrid& grid);

}  // namespace diorama
