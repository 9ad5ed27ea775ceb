// The functions behind Kernels, for one instruction set.
#pragma once

#include "backends/simd/lanes.h"
#include "backends/trace/trace_pass.h"

namespace diorama::trace::HWY_NAMESPACE {

// Fills `hits`, one for each ray. A shadow ray ends at any hit that surely blocks it.
void find_hits(const TraceScene& scene, std::span<const Ray> rays, Hit* hits, bool are_shadow_rays);

void denoise(Film& film, Channel channel, int step, int row);
void resolve_colors(const TracePass& pass, const Film& film, int row, std::span<Rgba8> pixels);
void resolve_radiance(const TracePass& pass, const Film& film, int row, std::span<glm::vec4> pixels);

}  // namespace diorama::trace::HWY_NAMESPACE
