#include "prepare/backdrops.h"

#include <algorithm>
#include <cmath>
#include <map>

#include "image/image.h"
#include "prepare/frame_constants.h"

namespace diorama {
namespace {

constexpr int kMostGlassLayers = 4;              // each draws the scene once more
constexpr double kMostBackdropPixels = 1 << 23;  // holds 3840x2160, in 180 MB
constexpr double kLongestBackdropSide = 8192;

bool is_glass(const DrawCall& call) { return call.draw->material->features.transmission; }

bool may_be_rough(const ShaderMaterial& material) {
  return material.block.roughness > 0 || material.maps[kGlossinessMap].sampler.texture;
}

// How many layers of glass lie over each cell of a coarse grid on the image.
class LayerCounts {
 public:
  explicit LayerCounts(const View& view) : view_(view), rows_(image_rows(view)) {}

  // Adds a draw behind all so far. Returns the number of layers in front of it.
  int add(const Draw& draw) {
    const auto [low, high] = cells_of(draw);
    int most = 0;
    for (int y = low.y; y < high.y; ++y) {
      for (int x = low.x; x < high.x; ++x) most = std::max(most, counts_.at(x, y));
    }
    for (int y = low.y; y < high.y; ++y) {
      for (int x = low.x; x < high.x; ++x) counts_.at(x, y) = most + 1;
    }
    return most;
  }

 private:
  static constexpr int kSide = 64;

  std::pair<glm::ivec2, glm::ivec2> cells_of(const Draw& draw) const {
    const Bounds& box = draw.support_bounds->bounds();
    const glm::dmat4 to_render = view_.render_from(draw.transform);
    glm::dvec2 low(1), high(0);
    for (int corner = 0; corner < 8; ++corner) {
      const glm::dvec3 place = to_render * glm::dvec4(box.corner(corner), 1) * rows_;
      if (!(place.z > 0)) return {glm::ivec2(0), glm::ivec2(kSide)};
      const glm::dvec2 on_image = glm::clamp(glm::dvec2(place) / place.z, 0.0, 1.0);
      low = glm::min(low, on_image);
      high = glm::max(high, on_image);
    }
    return {glm::floor(low * double{kSide}), glm::ceil(high * double{kSide})};
  }

  const View& view_;
  glm::dmat3x4 rows_;
  Raster<int> counts_{kSide, kSide, 0};
};

// A thin-walled shell shows its far wall through its near one, so those are drawn apart.
bool is_shell(const DrawCall& call) {
  const Draw& draw = *call.draw;
  const glm::dvec3 size = draw.support_bounds->bounds().size();
  return is_glass(call) && !draw.material->features.volume && draw.mode == DrawMode::solid &&
         draw.material->blend_mode != BlendMode::blended && call.culled == Winding::none &&
         std::min({size.x, size.y, size.z}) > 0;
}

std::vector<DrawCall> with_shells_split(const std::vector<DrawCall>& calls) {
  std::vector<DrawCall> split;
  for (const DrawCall& call : calls) {
    split.push_back(call);
    if (!is_shell(call)) continue;
    split.back().culled = call.draw->back;
    split.push_back(call);
    split.back().culled = opposite(call.draw->back);
  }
  return split;
}

// Numbers the layers from the back, and returns their count. Those beyond the limit share the farthest.
int assign_layers(std::vector<DrawCall>& calls, const View& view) {
  struct Sheet {
    const DrawCall* call;
    double depth;
  };
  std::map<std::pair<const Draw*, Winding>, int> layers_in_front;
  std::vector<Sheet> sheets;
  for (const DrawCall& call : calls) {
    if (!is_glass(call) || !layers_in_front.try_emplace({call.draw, call.culled}).second) continue;
    const bool is_far_wall = call.culled == opposite(call.draw->back);
    sheets.push_back({&call, is_far_wall ? view.farthest_depth(call.draw->bounds)
                                         : view.nearest_depth(call.draw->bounds)});
  }
  std::ranges::stable_sort(sheets, {}, &Sheet::depth);
  LayerCounts counts(view);
  int last = 0;
  for (const Sheet& sheet : sheets) {
    const int in_front = std::min(counts.add(*sheet.call->draw), kMostGlassLayers - 1);
    layers_in_front[{sheet.call->draw, sheet.call->culled}] = in_front;
    last = std::max(last, in_front);
  }
  for (DrawCall& call : calls) {
    if (is_glass(call)) call.backdrop = last - layers_in_front[{call.draw, call.culled}];
  }
  return last + 1;
}

// What is wholly in front of a layer is left out, or refraction and blur would show its ghost.
std::vector<DrawCall> calls_behind(const Frame& frame, int layer) {
  double front = std::numeric_limits<double>::infinity();
  for (const DrawCall& call : frame.calls) {
    if (is_glass(call) && call.backdrop == layer)
      front = std::min(front, frame.view.nearest_depth(call.draw->bounds));
  }
  std::vector<DrawCall> behind;
  std::ranges::copy_if(frame.calls, std::back_inserter(behind), [&](const DrawCall& call) {
    return is_glass(call) ? call.backdrop < layer : frame.view.farthest_depth(call.draw->bounds) >= front;
  });
  return behind;
}

void add_backdrop_constants(Frame& frame) {
  const glm::dvec2 full =
      glm::dvec2(frame.width, frame.height) * static_cast<double>(std::min(frame.grid, 2));
  const double shrink = std::min({1.0, std::sqrt(kMostBackdropPixels / (full.x * full.y)),
                                  kLongestBackdropSide / std::max(full.x, full.y)});
  const glm::ivec2 size = glm::max(glm::round(full * shrink), 1.0);
  const bool blurs = std::ranges::any_of(
      frame.calls, [](const DrawCall& call) { return is_glass(call) && may_be_rough(*call.draw->material); });
  shader::SceneBlock& scene = frame.scene;
  scene.backdrop_size = size;
  scene.backdrop_last_level = blurs ? level_count(size.x, size.y) - 1 : 0;
}

}  // namespace

void add_backdrops(Frame& frame) {
  if (std::ranges::none_of(frame.calls, is_glass)) return;
  frame.calls = with_shells_split(frame.calls);
  const int layers = assign_layers(frame.calls, frame.view);
  for (int layer = 0; layer < layers; ++layer) frame.backdrop_calls.push_back(calls_behind(frame, layer));
  add_backdrop_constants(frame);
}

}  // namespace diorama
