// The memory in which one thread traces its tiles.
#pragma once

#include <span>
#include <vector>

#include "backends/trace/film.h"
#include "backends/trace/trace_scene.h"

namespace diorama::trace {

// Rays, each with `Records` records of what it carries. kernels/queues.h gives those their meaning.
template <int Records>
struct RayQueue {
  Buffer<Ray> rays;
  Buffer<std::array<glm::vec4, Records>> payloads;

  size_t size() const { return rays.size(); }
  void resize(size_t count) {
    rays.resize(count);
    payloads.resize(count);
  }
};

using PathQueue = RayQueue<4>;
using ShadowQueue = RayQueue<2>;

// Hits, sorted so that those of one material can be shaded in full vectors.
class SortedHits {
 public:
  struct Run {
    const MaterialGroup* group;  // null for the rays that met nothing
    std::span<const int32_t> indices;
  };

  Buffer<Hit> hits;

  // A counting sort, which leaves out the hits that are blocked. The runs last until the next call.
  std::span<const Run> sort(const TraceScene& scene);

 private:
  std::vector<uint32_t> counts_;  // by group; all 0 between calls
  std::vector<uint32_t> keys_, used_keys_;
  std::vector<int32_t> indices_;
  std::vector<Run> runs_;
};

// Each `..._in_hand` holds the rays that are being traced, while their successors join the queues.
struct Workspace {
  PathQueue camera_paths, bounced_paths, paths_in_hand;
  ShadowQueue shadows, shadows_in_hand;
  SortedHits path_hits, shadow_hits;
  TileSums sums;
};

}  // namespace diorama::trace
