#include "prepare/blend_order.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <glm/gtc/type_precision.hpp>
#include <numeric>
#include <utility>

namespace diorama {
namespace {

constexpr float kLargeShare = 1e-3f;  // of the image, that a large triangle covers when seen squarely
constexpr int kMostPlanesTried = 8;
constexpr int kDeepestPartition = 32;
constexpr int kGridSide = 128;

// In render units, along the view's right, down and forward.
using ViewCorners = std::array<glm::vec3, 3>;

glm::vec3 normal_of(const ViewCorners& corners) {
  return glm::cross(corners[1] - corners[0], corners[2] - corners[0]);
}

// Inclusive.
struct CellBox {
  uint8_t left, top, right, bottom;
};

CellBox united(CellBox a, CellBox b) {
  return {std::min(a.left, b.left), std::min(a.top, b.top), std::max(a.right, b.right),
          std::max(a.bottom, b.bottom)};
}

// A coarse grid over the screen.
class ScreenGrid {
 public:
  explicit ScreenGrid(const View& view)
      : perspective_(view.perspective),
        low_(view.low * view.window_scale()),
        to_cells_(1.0 * kGridSide / ((view.high - view.low) * view.window_scale())) {}

  // The cell nearest to a point, or for one behind the eye all of them.
  CellBox cells_of(const glm::vec3& point) const {
    if (perspective_ && point.z < 1e-12f) return {0, 0, kGridSide - 1, kGridSide - 1};
    const glm::vec2 cell = (glm::vec2(point) * (perspective_ ? 1 / point.z : 1) - low_) * to_cells_;
    const glm::u8vec2 low = glm::max(glm::min(glm::vec2(kGridSide - 1), cell), 0.0f);  // NaN leaves it empty
    const glm::u8vec2 high = glm::min(glm::max(glm::vec2(0), cell), kGridSide - 1.0f);
    return {low.x, low.y, high.x, high.y};
  }

 private:
  bool perspective_;
  glm::vec2 low_;
  glm::vec2 to_cells_;
};

// Small, since they are read in the order of their depths.
struct Triangle {
  std::array<uint32_t, 3> indices;
  uint32_t draw : 31;
  uint32_t is_large : 1;
  CellBox cells;
};

struct Triangles {
  std::vector<Buffer<glm::vec3>> positions;  // of each draw's vertices
  Buffer<Triangle> list;
  Buffer<uint64_t> keys;  // above each one's number, its depth: the farther the less
  bool has_large = false;

  ViewCorners corners(const Triangle& triangle) const {
    const Buffer<glm::vec3>& of_draw = positions[triangle.draw];
    return {of_draw[triangle.indices[0]], of_draw[triangle.indices[1]], of_draw[triangle.indices[2]]};
  }
  ViewCorners corners(uint32_t index) const { return corners(list[index]); }
};

using Order = std::span<uint32_t>;

void collect(const Draw& draw, const View& view, Triangles& triangles) {
  const Mesh& mesh = *draw.mesh;
  const glm::mat4x3 to_view(view.along_axes_from(draw.transform));
  const auto number = static_cast<uint32_t>(triangles.positions.size());
  Buffer<glm::vec3>& positions = triangles.positions.emplace_back(mesh.vertices.size());
  Buffer<CellBox> boxes(positions.size());
  const ScreenGrid grid(view);
  for (size_t index = 0; index < positions.size(); ++index) {
    positions[index] = to_view * glm::vec4(mesh.vertices[index].position, 1);
    boxes[index] = grid.cells_of(positions[index]);
  }
  const glm::vec2 window = (view.high - view.low) * view.window_scale();
  const std::span<const uint32_t> indices = draw.indices();
  for (uint32_t first = 0; first < indices.size(); first += 3) {
    const uint32_t a = indices[first], b = indices[first + 1], c = indices[first + 2];
    const float depth = (positions[a].z + positions[b].z + positions[c].z) * (1.0f / 3);
    if (!std::isfinite(depth)) continue;
    const float large = 2 * kLargeShare * window.x * window.y * (view.perspective ? depth * depth : 1);
    const glm::vec3 normal = normal_of({positions[a], positions[b], positions[c]});
    const bool is_large = glm::dot(normal, normal) > large * large;
    const auto bits = std::bit_cast<uint32_t>(depth);
    triangles.keys.push_back(uint64_t{bits >> 31 != 0 ? bits : bits ^ 0x7fffffff} << 32 |
                             triangles.list.size());
    triangles.list.push_back({{a, b, c}, number, is_large, united(united(boxes[a], boxes[b]), boxes[c])});
    triangles.has_large |= is_large;
  }
}

// A radix sort. It is stable, so of two in one place the later is drawn on top.
std::vector<uint32_t> by_depth(Buffer<uint64_t> keys) {
  constexpr int kDigitBits = 11;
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
  Plane(const ViewCorners& triangle, bool perspective)
      : point_(triangle[0]), normal_(glm::normalize(normal_of(triangle))) {
    if ((perspective ? glm::dot(normal_, point_) : normal_.z) > 0) normal_ = -normal_;
    for (const glm::vec3& corner : triangle) thickness_ += 1e-5f * glm::length(corner);
  }

  // How far the triangle reaches below and above, each 0 or more.
  glm::vec2 reaches(const ViewCorners& triangle) const {
    glm::vec2 farthest(thickness_);
    for (const glm::vec3& corner : triangle) {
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
  std::vector<ViewCorners> large;
  for (const uint32_t index : order) {
    if (triangles.list[index].is_large) large.push_back(triangles.corners(index));
  }
  std::optional<Plane> best;
  float least_cut = 0;
  const size_t tries = std::min<size_t>(large.size(), kMostPlanesTried);
  for (size_t attempt = 0; attempt < tries && !(best && least_cut == 0); ++attempt) {
    const Plane plane(large[(large.size() / 2 + attempt * large.size() / tries) % large.size()], perspective);
    float cut = 0;
    for (const ViewCorners& other : large) {
      const glm::vec2 reaches = plane.reaches(other);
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
    const glm::vec2 reaches = plane->reaches(triangles.corners(index));
    return reaches.x > reaches.y;
  });
  const auto above = std::stable_partition(
      in_plane, order.end(), [&](uint32_t index) { return plane->reaches(triangles.corners(index)).y == 0; });
  std::sort(in_plane, above);
  partition(triangles, {order.begin(), in_plane}, perspective, depth + 1);
  partition(triangles, {above, order.end()}, perspective, depth + 1);
}

// Triangles that do not overlap on the screen may swap places. This gives each the earliest run of its
// draw that is not before anything which it covers, as far as a coarse grid can tell.
class RunAssigner {
 public:
  explicit RunAssigner(size_t draws) : runs_of_draw_(draws) {}

  // A new run gets the number `next`.
  uint32_t assign(const Triangle& triangle, uint32_t next) {
    uint32_t earliest = 0;
    for_each_cell(triangle.cells, [&](uint32_t last_run) { earliest = std::max(earliest, last_run); });
    std::vector<uint32_t>& runs = runs_of_draw_[triangle.draw];
    if (runs.empty() || runs.back() < earliest) runs.push_back(next);
    const uint32_t run = *std::ranges::lower_bound(runs, earliest);
    for_each_cell(triangle.cells, [&](uint32_t& last_run) { last_run = run; });
    return run;
  }

 private:
  // Some maybe twice: most boxes are just their corners, which need no loop to be mispredicted.
  template <class Visit>
  void for_each_cell(CellBox box, const Visit& visit) {
    if (static_cast<unsigned>((box.right - box.left) | (box.bottom - box.top)) <= 1) {
      for (const int y : {box.top, box.bottom}) {
        for (const int x : {box.left, box.right}) visit(last_run_.at(x, y));
      }
      return;
    }
    for (int y = box.top; y <= box.bottom; ++y) {
      for (int x = box.left; x <= box.right; ++x) visit(last_run_.at(x, y));
    }
  }

  Raster<uint32_t> last_run_{kGridSide, kGridSide, 0};
  std::vector<std::vector<uint32_t>> runs_of_draw_;
};

}  // namespace

BlendOrder order_for_blending(std::span<const Draw* const> draws, const View& view) {
  const size_t count = std::transform_reduce(draws.begin(), draws.end(), size_t{0}, std::plus(),
                                             [](const Draw* draw) { return draw->indices().size() / 3; });
  Triangles triangles;
  triangles.list.reserve(count);
  triangles.keys.reserve(count);
  for (const Draw* draw : draws) collect(*draw, view, triangles);
  std::vector<uint32_t> order = by_depth(std::move(triangles.keys));
  if (triangles.has_large) partition(triangles, order, view.perspective, 0);
  Buffer<Triangle> ordered(order.size());
  std::ranges::transform(order, ordered.begin(), [&](uint32_t index) { return triangles.list[index]; });

  BlendOrder result{.indices = Buffer<uint32_t>(3 * order.size())};
  RunAssigner assigner(draws.size());
  Buffer<uint32_t> run_numbers(order.size());
  for (size_t at = 0; at < order.size(); ++at) {
    const Triangle& triangle = ordered[at];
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
    std::ranges::copy(ordered[at].indices, &result.indices[run.first_index + run.index_count]);
    run.index_count += 3;
  }
  return result;
}

}  // namespace diorama
