// Emissive surfaces as a light: points that are drawn on them in advance, as densely as they are bright.
//
// The density at any hit then follows from its radiance alone, and nothing is stored for each triangle. Near
// an emitter, where single points would show, multiple importance sampling prefers the surface's own samples.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "backends/trace/trace_scene.h"

namespace diorama::trace {

constexpr int kEmitterSamples = 8192;
constexpr int kEmitterCandidates = 4;  // that a vertex chooses among

struct EmitterSample {
  glm::vec3 position;  // in render space
  int32_t instance;
  glm::vec3 normal;  // of the front
  float area;        // the inverse of its density
  glm::vec3 radiance;
  float unused;
};

struct Emitters {
  // kEmitterSamples, or none. Each run of kEmitterCandidates is spread over all emitters, and the next run's
  // lie close to them.
  std::vector<EmitterSample> samples{};
  float power = 0;  // the integral of luminance over area
};

// Fills the radiance of each hit, times its opacity.
using EmissionReader = std::function<void(std::span<const Hit> hits, std::span<glm::vec4> radiances)>;

Emitters sample_emitters(const TraceScene& scene, const View& view, const EmissionReader& read_emission);

}  // namespace diorama::trace
