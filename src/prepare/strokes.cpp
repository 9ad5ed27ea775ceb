#include "prepare/strokes.h"

#include <tbb/parallel_for.h>

#include <algorithm>

#include "frame/stroke_meshes.h"
#include "frame/strokes.h"

namespace diorama {
namespace {

bool transmits(const Draw& draw) { return draw.material->features.transmission; }

// Blending and glass sort them first, unless they are traced.
bool needs_quads(const Draw& draw, bool is_traced) {
  return !is_traced && (draw.material->blend_mode == BlendMode::blended || transmits(draw));
}

// It reaches into the view if any quad does.
Bounds widened_by_strokes(const Bounds& box, const Strokes& strokes, const View& view) {
  const double farthest = view.farthest_depth(box);
  const double unit = view.perspective ? std::max(farthest, 0.0) : 1 / view.scale;
  const double margin = (strokes.reach() + 1) * glm::length(strokes.space.pixel) * unit;
  return {box.min - margin, box.max + margin};
}

}  // namespace

Wireframes::Wireframes(const Draws& draws) {
  std::vector<std::pair<const Mesh*, std::shared_ptr<const WireEdges>*>> distinct;
  for (const Draw& draw : draws) {
    if (draw.mode != DrawMode::wireframe || draw.mesh->primitive != Primitive::triangles) continue;
    const auto [entry, is_new] = edges_.try_emplace(draw.mesh);
    if (is_new) distinct.emplace_back(draw.mesh.get(), &entry->second);
  }
  tbb::parallel_for(size_t{0}, distinct.size(), [&](size_t index) {
    *distinct[index].second = std::make_shared<const WireEdges>(list_wire_edges(*distinct[index].first));
  });
}

std::shared_ptr<const WireEdges> Wireframes::edges_of(const std::shared_ptr<const Mesh>& mesh) const {
  const auto found = edges_.find(mesh);
  return found == edges_.end() ? nullptr : found->second;
}

void add_strokes(const Wireframes& wireframes, Frame& frame) {
  if (std::ranges::all_of(*frame.draws, [](const Draw& draw) { return draw.mode == DrawMode::solid; }))
    return;
  const View& view = frame.view;
  // Their bounds decide which draws a backdrop holds.
  const bool needs_exact_bounds = !frame.tracing && (std::ranges::any_of(*frame.draws, transmits) ||
                                                     (frame.ground && transmits(*frame.ground)));
  const auto draws = std::make_shared<Draws>(*frame.draws);
  tbb::parallel_for(size_t{0}, draws->size(), [&](size_t index) {
    Draw& draw = (*draws)[index];
    if (draw.mode == DrawMode::solid) return;
    draw.strokes = std::make_shared<const Strokes>(draw, view, frame.grid, wireframes.edges_of(draw.mesh));
    draw.transform = translation(view.eye) * scaling(glm::dvec3(1 / view.scale));
    draw.culled = Winding::none;
    if (needs_quads(draw, frame.tracing.has_value())) {
      draw = expand_strokes(draw);
    } else {
      draw.bounds =
          needs_exact_bounds ? expanded_bounds(draw) : widened_by_strokes(draw.bounds, *draw.strokes, view);
    }
  });
  frame.draws = draws;
}

StrokeLoad stroke_load(const Draws& draws, bool is_traced) {
  constexpr int64_t kSortedQuadBytes = 400;
  StrokeLoad load;
  for (const Draw& draw : draws) {
    if (draw.mode == DrawMode::solid) continue;
    const int64_t count =
        draw.mode == DrawMode::points ? std::ssize(draw.mesh->vertices) : std::ssize(draw.mesh->indices) / 2;
    load.count += count;
    if (needs_quads(draw, is_traced)) load.bytes += count * kSortedQuadBytes;
  }
  return load;
}

}  // namespace diorama
