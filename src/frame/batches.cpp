#include "frame/batches.h"

#include "frame/blend_order.h"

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

void add_blended_batches(const std::vector<const Draw*>& draws, Frame& frame) {
  BlendOrder order = order_for_blending(draws, frame.view);
  frame.blended_indices = std::make_shared<const Buffer<uint32_t>>(std::move(order.indices));
  for (const BlendedRun& run : order.runs) {
    frame.batches.push_back(whole(*run.draw));
    frame.batches.back().indices =
        std::span(*frame.blended_indices).subspan(run.first_index, run.index_count);
  }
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
