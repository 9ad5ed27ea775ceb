#include "geometry/feature_edges.h"

#include <algorithm>
#include <map>

#include "base/counting_sort.h"
#include "base/geometry.h"
#include "base/math.h"
#include "geometry/welding.h"

namespace diorama {
namespace {

constexpr double kTolerance = 1e-5;    // of the mesh's size: what six digits of text leave of a position
constexpr double kAngleMargin = 0.25;  // degrees, so that rounding does not pick among a prism's equal edges
constexpr size_t kMostJoined = 1 << 18;  // borders; with more the mesh is a soup
constexpr size_t kMostAtJoint = 32;

// One triangle's side, or a stretch of it.
struct HalfEdge {
  uint32_t from, to;  // welded vertices, in the order of its winding
  uint32_t wing;
  uint32_t face;

  uint32_t low() const { return std::min(from, to); }
  uint32_t high() const { return std::max(from, to); }
};

class EdgeFinder {
 public:
  EdgeFinder(const Mesh& mesh, const glm::dmat3& stretch, double crease_angle)
      : mesh_(mesh), least_cosine_(math::cos_degrees(std::min(crease_angle + kAngleMargin, 180.0))) {
    Buffer<glm::vec3> positions(mesh.vertices.size());
    std::ranges::transform(mesh.vertices, positions.begin(), &Vertex::position);
    welded_ = weld(positions);
    Bounds box;
    for (const glm::vec3& position : positions) box.add(stretch * glm::dvec3(position));
    const double size = std::max(largest_component(box.size()), 1e-300);
    for (glm::vec3& position : positions) position = (stretch * glm::dvec3(position) - box.center()) / size;
    points_ = std::move(positions);
  }

  FeatureEdges find() {
    const std::vector<HalfEdge> all = half_edges();
    std::vector<HalfEdge> borders = pair_up(all);
    if (borders.size() <= kMostJoined) {
      erase_covered(all, borders);
      borders = pair_up(split_at_junctions(snapped(std::move(borders))));
    }
    for (const HalfEdge& border : borders) edges_.sharp.push_back(edge_of(border, border));
    if (borders.empty() && is_manifold_) edges_.outward = volume_ > 0 ? 1 : -1;
    return std::move(edges_);
  }

 private:
  glm::dvec3 point(uint32_t vertex) const { return points_[vertex]; }

  // A triangle with no area has no direction, so it is left out. That opens a T-junction at most.
  std::vector<HalfEdge> half_edges() {
    std::vector<HalfEdge> all;
    all.reserve(mesh_.indices.size());
    for (uint32_t face = 0; face < mesh_.primitive_count(); ++face) {
      const auto corner = [&](size_t k) { return welded_[mesh_.indices[size_t{3} * face + k]]; };
      const uint32_t a = corner(0), b = corner(1), c = corner(2);
      const glm::dvec3 ab = point(b) - point(a), ac = point(c) - point(a);
      const glm::dvec3 normal = glm::cross(ab, ac);
      const double longest = std::max(glm::dot(ab, ab), glm::dot(ac, ac));
      if (glm::dot(normal, normal) <= longest * std::min(kTolerance * kTolerance / 4, 1e-6 * longest))
        continue;
      volume_ += glm::dot(normal, point(a));
      all.insert(all.end(), {{a, b, c, face}, {b, c, a, face}, {c, a, b, face}});
    }
    return all;
  }

  static MeshEdge edge_of(const HalfEdge& a, const HalfEdge& b) {
    return {{a.from, a.to}, {a.face, b.face}, {a.wing, b.wing}, a.from == b.from && a.face != b.face};
  }

  bool is_crease(const HalfEdge& a, const HalfEdge& b) const {
    const glm::dvec3 along = point(a.to) - point(a.from);
    const glm::dvec3 first = glm::cross(along, point(a.wing) - point(a.from));
    const glm::dvec3 second = glm::cross(point(b.wing) - point(a.from), along);
    return glm::dot(first, second) <
           least_cosine_ * std::sqrt(glm::dot(first, first) * glm::dot(second, second));
  }

  // A counting sort by the lower end, and then each end's few by the higher.
  std::vector<HalfEdge> sorted(const std::vector<HalfEdge>& all) const {
    const auto for_each = [&](const auto& visit) {
      for (const HalfEdge& half : all) visit(half.low(), half);
    };
    std::vector<uint32_t> starts;
    std::vector<HalfEdge> result(all.size());
    counting_sort(points_.size(), starts, for_each, [&](size_t /*count*/) { return result.data(); });
    for_each_index(points_.size(), [&](size_t vertex) {
      std::ranges::sort(result.begin() + starts[vertex], result.begin() + starts[vertex + 1], {},
                        [](const HalfEdge& half) { return std::tuple(half.high(), half.wing, half.face); });
    });
    return result;
  }

  // Returns those that found no other.
  std::vector<HalfEdge> pair_up(const std::vector<HalfEdge>& unsorted) {
    const std::vector<HalfEdge> all = sorted(unsorted);
    edges_.smooth.reserve(edges_.smooth.size() + all.size() / 2);
    std::vector<HalfEdge> alone;
    for (size_t first = 0, end = 1; first < all.size(); first = end++) {
      const HalfEdge& a = all[first];
      size_t distinct = 1;
      for (; end < all.size() && all[end].low() == a.low() && all[end].high() == a.high(); ++end)
        distinct += all[end].wing != all[end - 1].wing ? 1 : 0;
      const HalfEdge& b = all[end - 1];
      if (distinct == 1) {
        alone.push_back(a);
        continue;
      }
      is_manifold_ &= end - first == 2 && a.from != b.from;
      // Twins may be triangulated two ways, which gives a flat face's edge more than two wings.
      const auto bends = [&](const HalfEdge& other) { return is_crease(a, other) && !is_beside(a, other); };
      const bool is_sharp = distinct == 2 ? is_crease(a, b) : std::any_of(&all[first], &b + 1, bends);
      (is_sharp ? edges_.sharp : edges_.smooth).push_back(edge_of(a, b));
    }
    return alone;
  }

  // Whether two faces leave their edge the same way.
  bool is_beside(const HalfEdge& a, const HalfEdge& b) const {
    const glm::dvec3 along = point(a.to) - point(a.from);
    const auto normal = [&](uint32_t wing) {
      return unit_or_zero(glm::cross(along, point(wing) - point(a.from)));
    };
    return glm::dot(normal(a.wing), normal(b.wing)) > 0.9999f;
  }

  // Whether the way from a face's corner to `target` runs inside that face. The corner is `from`.
  bool leads_into(const HalfEdge& corner, uint32_t target) const {
    constexpr float kLeastSine = 1e-3f;
    const auto way_to = [&](uint32_t vertex) { return unit_or_zero(point(vertex) - point(corner.from)); };
    const glm::vec3 first = way_to(corner.to), second = way_to(corner.wing), way = way_to(target);
    const glm::vec3 normal = unit_or_zero(glm::cross(first, second));
    return std::abs(glm::dot(way, normal)) < kLeastSine &&
           glm::dot(glm::cross(first, way), normal) > kLeastSine &&
           glm::dot(glm::cross(way, second), normal) > kLeastSine;
  }

  // Some exporters cut a polygon into triangles that overlap. An edge that lies inside others at both of its
  // ends is no border.
  void erase_covered(const std::vector<HalfEdge>& all, std::vector<HalfEdge>& borders) const {
    if (borders.empty()) return;
    std::vector<uint8_t> room(points_.size());
    for (const HalfEdge& border : borders) room[border.from] = room[border.to] = kMostAtJoint;
    std::multimap<uint32_t, const HalfEdge*> corners;
    for (const HalfEdge& half : all) {
      if (room[half.from] == 0) continue;
      --room[half.from];
      corners.emplace(half.from, &half);
    }
    const auto is_covered = [&](uint32_t from, uint32_t to) {
      const auto [first, end] = corners.equal_range(from);
      return std::any_of(first, end, [&](const auto& corner) { return leads_into(*corner.second, to); });
    };
    std::erase_if(borders, [&](const HalfEdge& border) {
      return is_covered(border.from, border.to) && is_covered(border.to, border.from);
    });
  }

  // Joins the ends that lie within the tolerance of each other.
  std::vector<HalfEdge> snapped(std::vector<HalfEdge> borders) const {
    constexpr double kCell = 16 * kTolerance;
    std::multimap<std::array<int, 3>, uint32_t> known;
    const auto snap = [&](uint32_t& vertex) {
      const glm::ivec3 low(glm::floor((point(vertex) - kTolerance) / kCell));
      const glm::ivec3 high(glm::floor((point(vertex) + kTolerance) / kCell));
      for (int corner = 0; corner < (low == high ? 1 : 8); ++corner) {
        auto [entry, end] = known.equal_range(
            {corner & 1 ? high.x : low.x, corner & 2 ? high.y : low.y, corner & 4 ? high.z : low.z});
        for (size_t tried = 0; entry != end && tried < kMostAtJoint; ++entry, ++tried) {
          if (glm::distance(point(entry->second), point(vertex)) > kTolerance) continue;
          vertex = entry->second;
          return;
        }
      }
      const glm::ivec3 cell(glm::floor(point(vertex) / kCell));
      known.emplace(std::array{cell.x, cell.y, cell.z}, vertex);
    };
    for (HalfEdge& border : borders) {
      snap(border.from);
      snap(border.to);
    }
    std::erase_if(borders, [](const HalfEdge& border) { return border.from == border.to; });
    return borders;
  }

  // Cuts each border where shorter ones run along it from one of its ends, so that the stretches pair up.
  std::vector<HalfEdge> split_at_junctions(const std::vector<HalfEdge>& borders) const {
    std::multimap<uint32_t, uint32_t> links;
    for (const HalfEdge& border : borders) links.insert({{border.from, border.to}, {border.to, border.from}});
    const auto next_on = [&](uint32_t from, uint32_t to) {
      const double length = glm::distance(point(from), point(to));
      const glm::dvec3 way = (point(to) - point(from)) / length;
      std::pair<double, uint32_t> nearest{length - kTolerance, to};
      auto [link, end] = links.equal_range(from);
      for (size_t tried = 0; link != end && tried < kMostAtJoint; ++link, ++tried) {
        const glm::dvec3 offset = point(link->second) - point(from);
        const double along = glm::dot(offset, way);
        if (along > kTolerance && glm::distance(offset, way * along) <= 2 * kTolerance)
          nearest = std::min(nearest, {along, link->second});
      }
      return nearest.second;
    };
    std::vector<HalfEdge> stretches;
    for (HalfEdge rest : borders) {
      for (uint32_t cut = 0; (cut = next_on(rest.from, rest.to)) != rest.to; rest.from = cut)
        stretches.push_back({rest.from, cut, rest.wing, rest.face});
      for (uint32_t cut = 0; (cut = next_on(rest.to, rest.from)) != rest.from; rest.to = cut)
        stretches.push_back({cut, rest.to, rest.wing, rest.face});
      stretches.push_back(rest);
    }
    return stretches;
  }

  const Mesh& mesh_;
  double least_cosine_;
  Buffer<uint32_t> welded_;
  Buffer<glm::vec3> points_;  // stretched, centred, and at most 1 across
  double volume_ = 0;
  bool is_manifold_ = true;
  FeatureEdges edges_;
};

}  // namespace

FeatureEdges find_feature_edges(const Mesh& mesh, const glm::dmat3& stretch, double crease_angle) {
  FeatureEdges edges = EdgeFinder(mesh, stretch, crease_angle).find();
  if (glm::determinant(stretch) < 0) edges.outward = -edges.outward;
  return edges;
}

}  // namespace diorama
