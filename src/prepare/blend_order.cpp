#include "prepare/blend_order.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <utility>

namespace diorama {
namespace {

constexpr float kLargeShare = 1e-3f;  // of the image, that a large triangle covers when seen squarely
constexpr int kMostPlanesTried = 8;
constexpr int kDeepestPartition = 32;
constexpr int kGridSide = 128;

struct Triangle {
  std::array<glm::vec3, 3> corners;  // in render units, along the view's right, down and forward
  uint32_t draw;
  uint32_t first_index;
  bool is_large;

  glm::vec3 normal() const { return glm::cross(corners[1] - corners[0], corners[2] - corners[0]); }
  float depth() const { return (corners[0].z + corners[1].z + corners[2].z) * (1.0f / 3); }
};

using Triangles = Buffer<Triangle>;
using Order = std::span<uint32_t>;

void collect(const Draw& draw, uint32_t number, const View& view, Triangles& triangles) {
  const Mesh& mesh = *draw.mesh;
  const glm::mat4x3 to_view(glm::dmat4(glm::transpose(view.axes)) * view.render_from(draw.transform));
  Buffer<glm::vec3> positions(mesh.vertices.size());
  std::ranges::transform(mesh.vertices, positions.begin(),
                         [&](const Vertex& vertex) { return to_view * glm::vec4(vertex.position, 1); });
  const glm::vec2 window = (view.high - view.low) * (view.perspective ? 1 : view.scale);
  const std::span<const uint32_t> indices = draw.indices();
  for (uint32_t first = 0; first < indices.size(); first += 3) {
    const uint32_t* corners = &indices[first];
    Triangle triangle{
        {positions[corners[0]], positions[corners[1]], positions[corners[2]]}, number, first, false};
    const float depth = triangle.depth();
    if (!std::isfinite(depth)) continue;
    const float large = 2 * kLargeShare * window.x * window.y * (view.perspective ? depth * depth : 1);
    const glm::vec3 normal = triangle.normal();
    triangle.is_large = glm::dot(normal, normal) > large * large;
    triangles.push_back(triangle);
  }
}

// A radix sort, farthest first. It is stable, so of two in one place the later is drawn on top.
std::vector<uint32_t> by_depth(const Triangles& triangles) {
  constexpr int kDigitBits = 11;
  Buffer<uint64_t> keys(triangles.size());
  for (size_t index = 0; index < keys.size(); ++index) {
    const auto bits = std::bit_cast<uint32_t>(triangles[index].depth());
    keys[index] = uint64_t{bits >> 31 != 0 ? bits : bits ^ 0x7fffffff} << 32 | index;
  }
  Buffer<uint64_t> sorted(keys.size());
  for (int shift = 32; shift < 64; shift += kDigitBits) {
    const auto digit = [shift](uint64_t key) { return key >> shift & ((1 << kDigitBits) - 1); };
    std::array<uint32_t, 1 << kDigitBits> places{};
    for (const uint64_t key : keys) ++places[digit(key)];
    std::exclusive_scan(places.begin(), places.end(), places.begin(), 0U);
    for (const uint64_t key : keys) sorted[places[digit(key)]++] = key;
    keys.swap(sorted);
  }
  return {keys.begin(), keys.end()};
}

// A triangle's plane, with the eye above it.
class Plane {
 public:
  Plane(const Triangle& triangle, bool perspective)
      : point_(triangle.corners[0]), normal_(glm::normalize(triangle.normal())) {
    if ((perspective ? glm::dot(normal_, point_) : normal_.z) > 0) normal_ = -normal_;
    for (const glm::vec3& corner : triangle.corners) thickness_ += 1e-5f * glm::length(corner);
  }

  // How far the triangle reaches below and above, each 0 or more.
  glm::vec2 reaches(const Triangle& triangle) const {
    glm::vec2 farthest(thickness_);
    for (const glm::vec3& corner : triangle.corners) {
      const float height = glm::dot(normal_, corner - point_);
      farthest = glm::max(farthest, glm::vec2(-height, height));
    }
    return farthest - thickness_;
  }

 private:
  glm::vec3 point_;
  glm::vec3 normal_;
  float thickness_ = 0;
};

// Of a few large triangles' planes, the one that cuts through the other large ones least.
std::optional<Plane> choose_plane(const Triangles& triangles, Order order, bool perspective) {
  std::vector<const Triangle*> large;
  for (const uint32_t index : order) {
    if (triangles[index].is_large) large.push_back(&triangles[index]);
  }
  std::optional<Plane> best;
  float least_cut = 0;
  const size_t tries = std::min<size_t>(large.size(), kMostPlanesTried);
  for (size_t attempt = 0; attempt < tries && !(best && least_cut == 0); ++attempt) {
    const Plane plane(*large[(large.size() / 2 + attempt * large.size() / tries) % large.size()],
                      perspective);
    float cut = 0;
    for (const Triangle* other : large) {
      const glm::vec2 reaches = plane.reaches(*other);
      cut += std::min(reaches.x, reaches.y);
    }
    if (best && cut >= least_cut) continue;
    best = plane;
    least_cut = cut;
  }
  return best;
}

// A binary space partition (Fuchs et al. 1980) that splits nothing. Each part keeps its order of depth.
void partition(const Triangles& triangles, Order order, bool perspective, int depth) {
  const auto plane = order.size() > 1 && depth < kDeepestPartition
                         ? choose_plane(triangles, order, perspective)
                         : std::nullopt;
  if (!plane) return;
  const auto in_plane = std::stable_partition(order.begin(), order.end(), [&](uint32_t index) {
    const glm::vec2 reaches = plane->reaches(triangles[index]);
    return reaches.x > reaches.y;
  });
  const auto above = std::stable_partition(
      in_plane, order.end(), [&](uint32_t index) { return plane->reaches(triangles[index]).y == 0; });
  std::sort(in_plane, above);
  partition(triangles, {order.begin(), in_plane}, perspective, depth + 1);
  partition(triangles, {above, order.end()}, perspective, depth + 1);
}

// Triangles that do not overlap on the screen may swap places. This gives each the earliest run of its
// draw that is not before anything which it covers, as far as a coarse grid can tell.
class RunAssigner {
 public:
  RunAssigner(const View& view, size_t draws)
      : perspective_(view.perspective),
        low_(view.low * (view.perspective ? 1 : view.scale)),
        to_cells_(1.0 * kGridSide / ((view.high - view.low) * (view.perspective ? 1 : view.scale))),
        runs_of_draw_(draws) {}

  // A new run gets the number `next`.
  uint32_t assign(const Triangle& triangle, uint32_t next) {
    const auto [low, high] = cells_of(triangle);
    uint32_t earliest = 0;
    for (int y = low.y; y <= high.y; ++y) {
      for (int x = low.x; x <= high.x; ++x) earliest = std::max(earliest, last_run_.at(x, y));
    }
    std::vector<uint32_t>& runs = runs_of_draw_[triangle.draw];
    if (runs.empty() || runs.back() < earliest) runs.push_back(next);
    const uint32_t run = *std::ranges::lower_bound(runs, earliest);
    for (int y = low.y; y <= high.y; ++y) {
      for (int x = low.x; x <= high.x; ++x) last_run_.at(x, y) = run;
    }
    return run;
  }

 private:
  std::pair<glm::ivec2, glm::ivec2> cells_of(const Triangle& triangle) const {
    glm::vec2 low(kGridSide - 1);
    glm::vec2 high(0);
    for (const glm::vec3& corner : triangle.corners) {
      if (perspective_ && corner.z < 1e-12f) return {glm::ivec2(0), glm::ivec2(kGridSide - 1)};
      const glm::vec2 cell = (glm::vec2(corner) * (perspective_ ? 1 / corner.z : 1) - low_) * to_cells_;
      low = glm::min(low, cell);
      high = glm::max(high, cell);
    }
    return {glm::max(low, 0.0f), glm::min(high, kGridSide - 1.0f)};
  }

  bool perspective_;
  glm::vec2 low_;
  glm::vec2 to_cells_;
  Raster<uint32_t> last_run_{kGridSide, kGridSide, 0};
  std::vector<std::vector<uint32_t>> runs_of_draw_;
};

}  // namespace

BlendOrder order_for_blending(std::span<const Draw* const> draws, const View& view) {
  Triangles triangles;
  triangles.reserve(std::transform_reduce(draws.begin(), draws.end(), size_t{0}, std::plus(),
                                          [](const Draw* draw) { return draw->indices().size() / 3; }));
  for (uint32_t number = 0; number < draws.size(); ++number) collect(*draws[number], number, view, triangles);
  std::vector<uint32_t> order = by_depth(triangles);
  partition(triangles, order, view.perspective, 0);

  BlendOrder result{.indices = Buffer<uint32_t>(3 * order.size())};
  RunAssigner assigner(view, draws.size());
  Buffer<uint32_t> run_numbers(order.size());
  for (size_t at = 0; at < order.size(); ++at) {
    const Triangle& triangle = triangles[order[at]];
    run_numbers[at] = assigner.assign(triangle, static_cast<uint32_t>(result.runs.size()));
    if (run_numbers[at] == result.runs.size()) result.runs.push_back({draws[triangle.draw]});
    result.runs[run_numbers[at]].index_count += 3;
  }
  size_t next = 0;
  for (BlendedRun& run : result.runs) {
    run.first_index = next;
    next += std::exchange(run.index_count, 0);
  }
  for (size_t at = 0; at < order.size(); ++at) {
    BlendedRun& run = result.runs[run_numbers[at]];
    std::copy_n(&run.draw->indices()[triangles[order[at]].first_index], 3,
                &result.indices[run.first_index + run.index_count]);
    run.index_count += 3;
  }
  return result;
}

}  // namespace diorama
