#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "frame/frame.h"
#include "frame/renderer.h"
#include "software/bins.h"

namespace diorama::software {

// A batch in one view. A pass numbers its triangles from 1, in the order of drawing.
struct PlacedBatch {
  Batch batch;
  const Vertex* vertices;
  uint32_t first_id;
  uint32_t end_id;
  glm::mat4 clip_from_object;
  Placement placement;

  const uint32_t* corners(uint32_t id) const { return batch.indices.data() + size_t{3} * (id - first_id); }
};

// One view of some batches, being drawn.
struct Pass {
  const Frame* frame = nullptr;
  const Raster<float>* shadow_atlas = nullptr;
  View view{};
  shader::RayBlock rays{};
  int samples = 1;
  glm::ivec2 tiles{0};
  glm::vec2 guard{0};  // the guard band, in clip space
  std::span<const PlacedBatch> batches{};
  std::span<const Bins> bins{};  // in the order of their triangles

  // The index of the batch that holds a triangle.
  uint32_t batch_of(uint32_t id) const {
    const auto is_before = [id](const PlacedBatch& batch) { return batch.end_id <= id; };
    return static_cast<uint32_t>(std::ranges::partition_point(batches, is_before) - batches.begin());
  }
};

// The part of a raster that a pass fills.
template <class Pixel>
struct Target {
  Raster<Pixel>& raster;
  glm::ivec2 corner;
};

// Tiles side by side in one row.
struct TileRun {
  int row;
  int first_column;
  int end_column;
};

// The stages that are compiled for each instruction set. All give the same results.
struct Kernels {
  void (*bin)(const Pass& pass, uint32_t first_id, uint32_t end_id, Bins& bins);
  void (*draw_colors)(const Pass& pass, TileRun run, const Target<Rgba8>& target);
  void (*draw_depths)(const Pass& pass, TileRun run, const Target<float>& target);
  void (*draw_surfaces)(const Pass& pass, TileRun run, const Target<SurfacePoint>& target);
};

}  // namespace diorama::software
