#include "frame/batches.h"

#include <tbb/parallel_sort.h>

#include <algorithm>
#include <cmath>

namespace diorama {
namespace {

constexpr float kLeastVisibleOpacity = 0.5f / 255;
constexpr float kLeastCastingOpacity = 0.5f;

Batch whole(const Draw& draw) {
  return {&draw, draw.mesh->indices, draw.paint->coverage, draw.paint->cutoff, draw.culled};
}

Batch unblended(Batch batch, float cutoff) {
  if (batch.coverage != Coverage::blended) return batch;
  batch.coverage = Coverage::cut_out;
  batch.cutoff = cutoff;
  return batch;
}

bool catches_shadows(const Draw& draw) { return (draw.paint->features & shader::kShadowCatcher) != 0; }

struct BlendedTriangle {
  float distance;
  uint32_t draw;
  uint32_t first_index;

  // A total order, so any sort gives one result. Of two in one place, the later is drawn on top.
  bool operator<(const BlendedTriangle& other) const {
    if (distance != other.distance) return distance > other.distance;
    return draw != other.draw ? draw < other.draw : first_index < other.first_index;
  }
};

// Adds each triangle with the depth of its centre.
void collect_triangles(const Draw& draw, uint32_t number, const View& view,
                       std::vector<BlendedTriangle>& triangles) {
  const glm::mat4x3 to_view(glm::dmat4(glm::transpose(view.axes)) * view.render_from(draw.transform));
  const Mesh& mesh = *draw.mesh;
  for (uint32_t first = 0; first < mesh.indices.size(); first += 3) {
    const auto corner = [&](int k) {
      return to_view * glm::vec4(mesh.vertices[mesh.indices[first + k]].position, 1);
    };
    const glm::vec3 a = corner(0);
    const glm::vec3 b = corner(1);
    const glm::vec3 c = corner(2);
    const float depth = a.z + b.z + c.z;
    if (!std::isnan(depth)) triangles.push_back({depth, number, first});  // NaN has no place in an order
  }
}

void add_blended_batches(const std::vector<const Draw*>& draws, Frame& frame) {
  std::vector<BlendedTriangle> triangles;
  for (uint32_t number = 0; number < draws.size(); ++number) {
    collect_triangles(*draws[number], number, frame.view, triangles);
  }
  tbb::parallel_sort(triangles.begin(), triangles.end());

  const auto indices = std::make_shared<Buffer<uint32_t>>(3 * triangles.size());
  size_t run_start = 0;
  for (size_t at = 0; at < triangles.size(); ++at) {
    const Draw& draw = *draws[triangles[at].draw];
    std::copy_n(&draw.mesh->indices[triangles[at].first_index], 3, &(*indices)[3 * at]);
    if (at + 1 < triangles.size() && triangles[at + 1].draw == triangles[at].draw) continue;
    frame.batches.push_back(whole(draw));
    frame.batches.back().indices = std::span(*indices).subspan(3 * run_start, 3 * (at + 1 - run_start));
    run_start = at + 1;
  }
  frame.blended_indices = indices;
}

}  // namespace

void add_batches(Frame& frame) {
  const auto planes = frame.view.planes();
  std::vector<const Draw*> floors;  // the ground lies under all else, however near its triangles' centres
  std::vector<const Draw*> blended;
  frame.batches.reserve(frame.draws->size());
  for (const Draw& draw : *frame.draws) {
    if (draw.mesh->indices.empty() || !may_be_inside(planes, draw.bounds)) continue;
    if (draw.paint->coverage != Coverage::blended) {
      frame.batches.push_back(whole(draw));
    } else {
      (draw.hull ? blended : floors).push_back(&draw);
    }
  }
  for (const Draw* floor : floors) frame.batches.push_back(whole(*floor));
  if (!blended.empty()) add_blended_batches(blended, frame);
}

std::vector<Batch> surface_batches(const Frame& frame) {
  std::vector<Batch> batches;
  for (const Draw& draw : *frame.draws) {
    if (draw.mesh->indices.empty() || catches_shadows(draw)) continue;
    batches.push_back(unblended(whole(draw), kLeastVisibleOpacity));
  }
  return batches;
}

bool casts_shadow(const Draw& draw) { return draw.casts_shadows && draw.mode == DrawMode::solid; }

std::vector<Batch> shadow_batches(const Draws& draws, const View& view) {
  const auto planes = view.planes();
  std::vector<Batch> batches;
  for (const Draw& draw : draws) {
    if (!casts_shadow(draw) || !may_be_inside(planes, draw.bounds)) continue;
    batches.push_back(unblended(whole(draw), kLeastCastingOpacity));
    batches.back().culled = Winding::none;
  }
  return batches;
}

}  // namespace diorama
