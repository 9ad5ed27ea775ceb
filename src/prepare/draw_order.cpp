#include "prepare/draw_order.h"

#include "frame/draw_calls.h"
#include "prepare/blend_order.h"

namespace diorama {
namespace {

void add_blended_calls(const std::vector<const Draw*>& draws, Frame& frame) {
  BlendOrder order = order_for_blending(draws, frame.view);
  frame.blended_indices = std::make_shared<const Buffer<uint32_t>>(std::move(order.indices));
  for (const BlendedRun& run : order.runs) {
    frame.calls.push_back(whole_draw(*run.draw));
    frame.calls.back().indices = std::span(*frame.blended_indices).subspan(run.first_index, run.index_count);
  }
}

}  // namespace

void add_draw_calls(Frame& frame) {
  const auto planes = frame.view.planes();
  std::vector<const Draw*> blended;
  frame.calls.reserve(frame.draws->size() + 1);
  for (const Draw& draw : *frame.draws) {
    if (draw.mesh->indices.empty() || !may_be_inside(planes, draw.bounds)) continue;
    if (draw.material->blend_mode == BlendMode::blended) {
      blended.push_back(&draw);
    } else {
      frame.calls.push_back(whole_draw(draw));
    }
  }
  for (const Draw* draw : blended) {
    if (draw->material->is_partly_opaque) frame.calls.push_back(opaque_texels(*draw));
  }
  // A blended ground lies under all else, however near its triangles' centres are.
  if (frame.ground && may_be_inside(planes, frame.ground->bounds))
    frame.calls.push_back(whole_draw(*frame.ground));
  if (!blended.empty()) add_blended_calls(blended, frame);
}

}  // namespace diorama
