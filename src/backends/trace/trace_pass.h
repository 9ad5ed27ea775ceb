// What the stages of the trace backend share.
#pragma once

#include "backends/simd/shading_context.h"
#include "backends/trace/emitters.h"
#include "backends/trace/sky_light.h"
#include "backends/trace/workspace.h"
#include "image/image.h"

namespace diorama::trace {

// One frame, being traced.
struct TracePass {
  simd::ShadingContext shading{};
  const TraceScene* scene = nullptr;
  const SkyLight* sky = nullptr;  // null if the frame has no environment
  Emitters emitters{};
  int grid = 1;   // the film has grid x grid cells in each pixel of the image
  View view{};    // of the film
  int paths = 1;  // in each cell

  const Frame& frame() const { return *shading.frame; }
};

// The stages that are compiled for each instruction set. All give the same results.
struct Kernels {
  void (*find_hits)(const TraceScene& scene, std::span<const Ray> rays, Hit* hits, bool are_shadow_rays);
  // The radiance of one row of the sky's grid.
  void (*read_sky)(const TracePass& pass, const SkyGrid& grid, int row, std::span<glm::vec4> radiances);
  // See EmissionReader.
  void (*read_emission)(const TracePass& pass, SortedHits& hits, std::span<glm::vec4> radiances);
  // Fills the workspace's sums.
  void (*trace_tile)(const TracePass& pass, const glm::ivec2& corner, const glm::ivec2& size,
                     Workspace& workspace);
  // Step 0 readies a row of a channel, and steps 1 to Film::filter_passes filter it. Each needs all rows of
  // the last.
  void (*denoise)(Film& film, Channel channel, int step, int row);
  // `row` is one of the image.
  void (*resolve_colors)(const TracePass& pass, const Film& film, int row, std::span<Rgba8> pixels);
  void (*resolve_radiance)(const TracePass& pass, const Film& film, int row, std::span<glm::vec4> pixels);
};

// For a result of choose_instruction_set.
const Kernels& kernels_for(std::string_view chosen);

}  // namespace diorama::trace
