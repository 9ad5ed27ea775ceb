#include "occlusion/bake.h"

#include <algorithm>
#include <cmath>

#include "base/contract.h"
#include "occlusion/brick_atlas.h"

namespace diorama {
namespace {

constexpr double kMostCellsAlong = 1536;     // bounds the depth maps
constexpr size_t kMostIndexed = 1 << 21;     // bricks of the grid, empty ones too
constexpr double kFarthestAnchor = 1 << 24;  // in cells
constexpr double kCoarsening = 1.5;

Surfels sample_within_limits(std::span<const Draw> draws, const Bounds& bounds, OcclusionLattice lattice) {
  lattice.cell = std::max(lattice.cell, largest_component(bounds.size()) / kMostCellsAlong);
  if (glm::distance(bounds.min, lattice.anchor) > kFarthestAnchor * lattice.cell) lattice.anchor = bounds.min;
  for (;; lattice.cell *= kCoarsening) {
    const CellGrid grid = CellGrid::around(bounds, lattice.anchor, lattice.cell);
    if (grid.brick_count() > kMostIndexed) continue;
    if (std::optional<Surfels> surfels = sample_surfels(draws, grid)) return std::move(*surfels);
  }
}

// The core reaches a little past what stands on the floor, and farther the higher that is.
FloorLayout lay_floor(const Bounds& bounds, double height, const glm::dmat4& cells_from_world) {
  const Bounds box = transform_bounds(cells_from_world, bounds);
  const double level = transform_point(cells_from_world, {bounds.min.x, height, bounds.min.z}).y;
  const double unit = largest_component(box.size());
  const glm::dvec2 half = glm::dvec2(box.size().x, box.size().z) / 2.0;
  return {.height = static_cast<float>(level),
          .centre = {box.center().x, box.center().z},
          .core = half + (0.05 * unit + 0.15 * std::abs(box.max.y - level)),
          .unit = static_cast<float>(unit)};
}

}  // namespace

OcclusionLattice choose_lattice(std::span<const Draw> draws, const Bounds& bounds, double cells) {
  const double longest = largest_component(bounds.size());
  DIORAMA_ASSERT(longest > 0);
  // As fine as a strip a quarter as wide as it is long would get, at most.
  const double cell = std::sqrt(std::max(surface_area(draws, bounds), longest * longest / 4) / cells);
  // Off the bounds' own planes, where rounding would decide the cell of a box's every face.
  return {bounds.min - 0.37 * cell, cell};
}

OcclusionTable bake_occlusion(std::span<const Draw> draws, const Bounds& bounds,
                              const OcclusionLattice& lattice, const std::optional<OcclusionFloor>& floor,
                              bool on_surfaces) {
  const Surfels surfels = sample_within_limits(draws, bounds, lattice);
  OcclusionTable table{.cells_from_world = surfels.grid.cells_from_world(), .bricks = surfels.grid.bricks};
  const FloorLayout layout = floor ? lay_floor(bounds, floor->height, table.cells_from_world) : FloorLayout{};
  const SkyRays rays = cast_sky_rays(surfels, floor ? &layout : nullptr, on_surfaces);

  const int rows = shader::kFloorSide + (on_surfaces ? atlas_rows(surfels) : 0);
  Texels texels(shader::kOcclusionWidth, rows + 1);  // the texture's spare texels then need no copy
  texels.resize(shader::kOcclusionWidth, rows);
  std::ranges::fill(texels.pixels, 0);
  Raster<FloorShadow> shadow;
  if (floor) {
    shadow = blur_bands(rays.floor, layout);
    for (int y = 0; y < shadow.height; ++y) {
      std::ranges::transform(shadow.row(y), texels.row(y).begin(), [](const FloorShadow& lost) {
        return encode_texel({lost.sky, lost.contact, 0, 1}, Encoding::linear8);
      });
    }
    table.floor_from_world = scaling(1.0 / glm::dvec3(layout.core.x, 1, layout.core.y)) *
                             translation(-glm::dvec3(layout.centre.x, 0, layout.centre.y)) *
                             table.cells_from_world;
  }
  if (on_surfaces) {
    const LitFloor lit{layout, shadow, floor ? static_cast<float>(floor->albedo) : 1};
    write_atlas(surfels, integrate_exposure(surfels, rays, floor ? &lit : nullptr), texels);
  }
  table.texture = std::make_shared<const Texture>(make_single_level(std::move(texels), Encoding::linear8));
  return table;
}

}  // namespace diorama
