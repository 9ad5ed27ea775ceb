// What the parts of the integrator share while they trace one tile.
#pragma once

#include <cmath>

#include "backends/trace/kernels/queues.h"
#include "backends/trace/kernels/sobol.h"
#include "backends/trace/trace_pass.h"

HWY_BEFORE_NAMESPACE();
namespace diorama::trace::HWY_NAMESPACE {

// Rays that are traced together: enough to fill vectors for each material, and few enough to stay in the
// cache.
constexpr size_t kWaveSize = 2048;

struct TileContext {
  const TracePass& pass;
  const Frame& frame;
  const Tracing& tracing;
  const TraceScene& scene;
  Workspace& workspace;
  glm::ivec2 corner;
  int32_t block_seed;

  // Two biases keep fireflies away, and both fade as paths are added. Light that has bounced more than once
  // is clamped, and after a diffuse bounce every lobe has at least this alpha.
  float brightest_indirect;
  float regularisation;

  // A path's footprint over a cell's. The paths between them cover the cell, so each needs less blur.
  float footprint;

  TileContext(const TracePass& shared, Workspace& memory, const glm::ivec2& first_pixel)
      : pass(shared),
        frame(shared.frame()),
        tracing(*frame.tracing),
        scene(*shared.scene),
        workspace(memory),
        corner(first_pixel) {
    const glm::ivec2 block = corner >> kSequenceBlockBits;
    block_seed = first_lane(hashed(hashed(word(tracing.seed)) + (block.x | block.y << 16)));
    const float root = std::sqrt(static_cast<float>(tracing.paths));
    brightest_indirect = 2 * root;
    regularisation = 0.25f / std::sqrt(root);
    footprint = std::max(1 / std::sqrt(static_cast<float>(pass.paths)), 0.125f);
  }

  HWY_INLINE Sequence sequence_of(const Paths& paths) const {
    return {paths.sample, block_seed, bit_field<0, kStepBits>(paths.state)};
  }

  HWY_INLINE Vec3 clamped(const Vec3& light, Mask is_indirect) const {
    const Real peak = max(light.x, max(light.y, light.z));
    return light * select(is_indirect && peak > brightest_indirect, brightest_indirect / peak, 1.0f);
  }

  HWY_INLINE void add(Int sums, const Vec3& color, Mask chosen) const {
    deposit(workspace.sums, sums, {color, 0.0f}, chosen);
  }
};

// The first of a pair of sums, or the second for a path of the reflection.
HWY_INLINE Int own_sum(const Paths& paths, int pair) {
  return paths.sums + pair + bit_field<kReflectionBit, 1>(paths.state);
}

}  // namespace diorama::trace::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
