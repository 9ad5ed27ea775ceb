// What the stages of the software pipeline share.
#pragma once

#include <algorithm>
#include <span>
#include <vector>

#include "backends/simd/shading_context.h"
#include "backends/software/bins.h"
#include "frame/frame.h"
#include "frame/renderer.h"

namespace diorama::software {

// A draw call in one view. A pass numbers its triangles from 1, in the order of drawing. Strokes have
// two numbers for each quad that they might have.
struct PlacedCall {
  DrawCall call;
  const Vertex* vertices;
  uint32_t first_id;
  uint32_t end_id;
  glm::mat4 clip_from_object;
  InstanceTransform instance;
  const Strokes* strokes = nullptr;  // null for triangles
  bool has_plain_points = false;     // each has one colour all over, wherever it is

  const uint32_t* corners(uint32_t id) const { return call.indices.data() + size_t{3} * (id - first_id); }
};

// One view of some draw calls, being drawn.
struct RasterPass {
  simd::ShadingContext shading{};
  View view{};

  int samples = 1;
  glm::ivec2 tiles{0};
  glm::vec2 guard{0};  // the guard band, in clip space
  std::span<const PlacedCall> calls{};
  std::span<const Bins> bins{};  // in the order of their triangles
  uint32_t strokes_end = 0;      // no draw call from this one on has opaque strokes

  // The index of the draw call that holds a triangle.
  uint32_t call_of(uint32_t id) const {
    const auto is_before = [id](const PlacedCall& call) { return call.end_id <= id; };
    return static_cast<uint32_t>(std::ranges::partition_point(calls, is_before) - calls.begin());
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
  void (*bin)(const RasterPass& pass, uint32_t first_id, uint32_t end_id, Bins& bins);
  void (*draw_colors)(const RasterPass& pass, TileRun run, const Target<Rgba8>& target);
  void (*draw_radiance)(const RasterPass& pass, TileRun run, const Target<glm::vec4>& target);
  void (*draw_depths)(const RasterPass& pass, TileRun run, const Target<float>& target);
  void (*draw_aovs)(const RasterPass& pass, TileRun run, const Target<AovSample>& target);
};

}  // namespace diorama::software
