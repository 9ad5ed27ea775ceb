#include "geometry/triangulation.h"

#include <algorithm>
#include <array>
#include <deque>
#include <utility>

#include "base/parallel.h"

namespace diorama {
namespace {

using Triangle = std::array<uint32_t, 3>;

// Twice the signed area: positive for a left turn.
double turn(const glm::dvec2& a, const glm::dvec2& b, const glm::dvec2& c) {
  return (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
}

// Ear clipping of a counter-clockwise outline, which may touch itself, as one with a bridged hole does.
class EarClipper {
 public:
  explicit EarClipper(std::span<const glm::dvec2> points) : points_(points), ring_(points.size()) {
    const uint32_t count = points.size();
    for (uint32_t i = 0; i < count; ++i) ring_[i] = {(i + count - 1) % count, (i + 1) % count};
    for (uint32_t i = 0; i < count; ++i) {
      if (turn_at(i) <= 0) reflex_.emplace_back(points[i].x, i);
    }
    std::ranges::sort(reflex_);
  }

  std::vector<Triangle> clip() {
    // An outline that crosses itself runs out of ears. After a few fruitless laps any corner will do.
    constexpr int kPatientLaps = 8;
    for (int lap = 0; !done(); ++lap) {
      for (uint32_t at = 0; at < ring_.size(); ++at) enqueue(at);
      for (bool must_clip = lap > 0; !queue_.empty() && !done(); queue_.pop_front()) {
        const auto [at, ticket] = queue_.front();
        if (ring_[at].clipped || ticket != ring_[at].ticket) continue;
        if (std::exchange(must_clip, false) || lap >= kPatientLaps || is_ear(at)) clip_corner(at);
      }
    }
    return std::move(triangles_);
  }

 private:
  struct Node {
    uint32_t before, after;
    bool clipped = false;
    uint32_t ticket = 0;  // of its latest place in the queue
  };

  bool done() const { return triangles_.size() + 2 == ring_.size(); }
  void enqueue(uint32_t at) { queue_.emplace_back(at, ++ring_[at].ticket); }

  // Only its neighbours can become ears. They go to the back, which keeps the triangles small.
  void clip_corner(uint32_t at) {
    const Node node = ring_[at];
    triangles_.push_back({node.before, at, node.after});
    ring_[node.before].after = node.after;
    ring_[node.after].before = node.before;
    ring_[at].clipped = true;
    enqueue(node.before);
    enqueue(node.after);
  }

  double turn_at(uint32_t at) const {
    return turn(points_[ring_[at].before], points_[at], points_[ring_[at].after]);
  }

  bool is_ear(uint32_t at) const {
    const glm::dvec2& a = points_[ring_[at].before];
    const glm::dvec2& b = points_[at];
    const glm::dvec2& c = points_[ring_[at].after];
    const double area = turn(a, b, c);
    if (area == 0) return glm::dot(a - b, c - b) >= 0;  // a repeated corner or a spike covers nothing
    if (area < 0) return false;
    const double right = std::max({a.x, b.x, c.x});
    auto other = std::ranges::lower_bound(reflex_, std::pair(std::min({a.x, b.x, c.x}), 0U));
    for (; other != reflex_.end() && other->first <= right; ++other) {
      const glm::dvec2& p = points_[other->second];
      if (ring_[other->second].clipped || p == a || p == b || p == c) continue;
      if (turn(a, b, p) >= 0 && turn(b, c, p) >= 0 && turn(c, a, p) >= 0) return false;
    }
    return true;
  }

  std::span<const glm::dvec2> points_;
  std::vector<Node> ring_;
  std::vector<std::pair<double, uint32_t>> reflex_;  // only these can lie in an ear; sorted by x
  std::deque<std::pair<uint32_t, uint32_t>> queue_;  // corners to try, with their tickets
  std::vector<Triangle> triangles_;
};

// The polygon that was written as `triangles` triangles from number `first` on.
struct Fan {
  size_t first, triangles;

  size_t size() const { return triangles + 2; }
  size_t corner(size_t i) const { return i < 2 ? first * 3 + i : (first + i - 2) * 3 + 2; }
};

// Sets `points` to the outline seen along its main axis, counter-clockwise. False if it has no area.
bool flatten(const RawMesh& raw, const Fan& fan, std::vector<glm::dvec2>& points) {
  const glm::dvec3 origin(raw.positions[raw.corners[fan.corner(0)]]);
  const auto point = [&](size_t i) { return glm::dvec3(raw.positions[raw.corners[fan.corner(i)]]) - origin; };
  glm::dvec3 normal(0);
  for (size_t i = 2; i < fan.size(); ++i) normal += glm::cross(point(i - 1), point(i));
  if (!is_finite(normal) || normal == glm::dvec3(0)) return false;

  const glm::dvec3 size = glm::abs(normal);
  const int axis = size.x > size.y && size.x > size.z ? 0 : size.y > size.z ? 1 : 2;
  const double mirror = normal[axis] < 0 ? -1 : 1;
  points.clear();
  for (size_t i = 0; i < fan.size(); ++i) {
    points.emplace_back(point(i)[(axis + 1) % 3] * mirror, point(i)[(axis + 2) % 3]);
  }
  return true;
}

bool fan_covers(std::span<const glm::dvec2> points) {
  for (size_t i = 2; i < points.size(); ++i) {
    if (turn(points[0], points[i - 1], points[i]) <= 0) return false;
  }
  return true;
}

void rewrite(RawMesh& raw, const Fan& fan, std::span<const Triangle> triangles) {
  std::vector<uint32_t> outline(fan.size());
  raw.for_each_index_list([&](Buffer<uint32_t>& list) {
    for (size_t i = 0; i < outline.size(); ++i) outline[i] = list[fan.corner(i)];
    for (size_t i = 0; i < triangles.size() * 3; ++i)
      list[fan.first * 3 + i] = outline[triangles[i / 3][i % 3]];
  });
  for (size_t i = 0; i < triangles.size(); ++i) {
    uint8_t edges = 0;
    for (int k = 0; k < 3; ++k) {
      if ((triangles[i][k] + 1) % fan.size() == triangles[i][(k + 1) % 3]) edges |= 1 << k;
    }
    raw.outline_edges[fan.first + i] = edges;
  }
}

}  // namespace

void fix_concave_polygons(RawMesh& raw) {
  const Buffer<uint8_t> fan_edges = raw.outline_edges;  // a copy, as a fan may reach into the next block
  for_blocks(fan_edges.size(), kBlockSize, [&](const Block& block) {
    std::vector<glm::dvec2> points;
    for (size_t first = block.begin; first < block.end; ++first) {
      if (fan_edges[first] != fan_outline(0, 2)) continue;
      Fan fan{first, 2};
      while (fan_edges[first + fan.triangles - 1] != fan_outline(1, 2)) ++fan.triangles;
      if (flatten(raw, fan, points) && !fan_covers(points)) rewrite(raw, fan, EarClipper(points).clip());
    }
  });
}

}  // namespace diorama
