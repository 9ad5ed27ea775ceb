#include "prepare/strays.h"

#include <algorithm>
#include <array>

namespace diorama {
namespace {

constexpr size_t kBulkSamples = 1024;
constexpr double kLeastStrayReach = 4;  // in radii of the bulk of the model
constexpr double kSpeck = 1e-4;         // of the largest part: files hide a part by shrinking it
constexpr double kLargestArea = 0.005;  // of the square of the model's diagonal
constexpr double kLineWidth = 0.002;    // of that diagonal: about a pixel

// One in a hundred; in a small model one in ten, up to eight.
size_t few_of(size_t primitives) { return std::max(primitives / 100, std::min<size_t>(primitives / 10, 8)); }

std::span<const uint32_t> corners(const Mesh& mesh, size_t primitive) {
  const size_t count = corners_of(mesh.primitive);
  return std::span(mesh.indices).subspan(count * primitive, count);
}

glm::dvec3 position(const Draw& draw, uint32_t vertex) {
  return transform_point(draw.transform, draw.mesh->vertices[vertex].position);
}

double nth_smallest(std::vector<double> values, size_t rank) {
  std::nth_element(values.begin(), values.begin() + static_cast<ptrdiff_t>(rank), values.end());
  return values[rank];
}

struct Ball {
  glm::dvec3 center;
  double radius;

  bool holds(const glm::dvec3& point) const { return glm::distance(point, center) <= radius; }
  bool holds(const Bounds& box) const {
    return glm::length(glm::max(box.max - center, center - box.min)) <= radius;
  }
};

class StrayFinder {
 public:
  explicit StrayFinder(std::span<const Draw> draws) : draws_(draws) {
    for (const Draw& draw : draws) {
      whole_.add(draw.bounds);
      largest_ = std::max(largest_, diagonal(draw.bounds));
    }
    for (const Draw& draw : draws) primitives_ += is_speck(draw) ? 0 : draw.mesh->primitive_count();
  }

  std::optional<Strays> find(double least_growth) const {
    const Ball bulk = sample_bulk();
    const Ball near{bulk.center, kLeastStrayReach * bulk.radius};
    if (bulk.radius == 0 || near.holds(whole_) || diagonal(whole_) < least_growth * bulk.radius)
      return std::nullopt;

    Strays strays;
    size_t counted = 0;
    double area = 0;
    for (const Draw& draw : draws_) {
      const std::vector<bool>& kept = strays.kept.emplace_back(vertices_within(near, draw, strays.rest));
      for (size_t primitive = 0; !kept.empty() && primitive < draw.mesh->primitive_count(); ++primitive) {
        const auto own = corners(*draw.mesh, primitive);
        if (std::ranges::all_of(own, [&](uint32_t vertex) { return kept[vertex]; })) continue;
        ++strays.count;
        area += area_of(draw, own);
        if (!is_speck(draw) && ++counted > few_of(primitives_)) return std::nullopt;
      }
    }
    const double length = diagonal(whole_);
    if (strays.count == 0 || area > kLargestArea * length * length ||
        length < least_growth * diagonal(strays.rest)) {
      return std::nullopt;
    }
    return strays;
  }

 private:
  bool is_speck(const Draw& draw) const {
    return draw.mode == DrawMode::solid && diagonal(draw.bounds) < kSpeck * largest_;
  }

  // Calls visit(draw, corners) for some primitives that are evenly spread over the model's.
  template <class Visit>
  void for_samples(const Visit& visit) const {
    const size_t count = std::min(primitives_, kBulkSamples);
    size_t step = 0;
    size_t passed = 0;
    for (const Draw& draw : draws_) {
      if (is_speck(draw)) continue;
      const size_t end = passed + draw.mesh->primitive_count();
      for (; step < count && step * primitives_ / count < end; ++step)
        visit(draw, corners(*draw.mesh, step * primitives_ / count - passed));
      passed = end;
    }
  }

  // Around the median, and all but the farthest few. Twice as many are spared as may be strays, as a sample
  // can hold more than its share.
  Ball sample_bulk() const {
    std::array<std::vector<double>, 3> coordinates;
    for_samples([&](const Draw& draw, std::span<const uint32_t> own) {
      const glm::dvec3 point = position(draw, own.front());
      for (int axis = 0; axis < 3; ++axis) coordinates[axis].push_back(point[axis]);
    });
    const size_t count = coordinates[0].size();
    glm::dvec3 center;
    for (int axis = 0; axis < 3; ++axis) center[axis] = nth_smallest(std::move(coordinates[axis]), count / 2);
    std::vector<double> reaches;
    for_samples([&](const Draw& draw, std::span<const uint32_t> own) {
      double& reach = reaches.emplace_back(0);
      for (const uint32_t vertex : own)
        reach = std::max(reach, glm::distance(position(draw, vertex), center));
    });
    return {center, nth_smallest(std::move(reaches), count - 1 - 2 * few_of(count))};
  }

  // Empty if all are. Adds them to `box`.
  static std::vector<bool> vertices_within(const Ball& ball, const Draw& draw, Bounds& box) {
    std::vector<bool> within(draw.mesh->vertices.size());
    for (uint32_t vertex = 0; vertex < within.size(); ++vertex) {
      const glm::dvec3 point = position(draw, vertex);
      within[vertex] = ball.holds(point);
      if (within[vertex]) box.add(point);
    }
    if (std::find(within.begin(), within.end(), false) == within.end()) within.clear();
    return within;
  }

  double area_of(const Draw& draw, std::span<const uint32_t> own) const {
    if (draw.mode == DrawMode::points) return 0;
    const glm::dvec3 edge = position(draw, own[1]) - position(draw, own[0]);
    if (own.size() == 2) return glm::length(edge) * kLineWidth * diagonal(whole_);
    return glm::length(glm::cross(edge, position(draw, own[2]) - position(draw, own[0]))) / 2;
  }

  std::span<const Draw> draws_;
  Bounds whole_;
  double largest_ = 0;     // diagonal of a draw
  size_t primitives_ = 0;  // outside specks
};

}  // namespace

std::optional<Strays> find_strays(std::span<const Draw> draws, double least_growth) {
  if (draws.empty()) return std::nullopt;
  // About the model's own origin, as `fit` may have shrunk the rest to less than the rounding of its place.
  const glm::dvec3 origin = draws.front().transform[3];
  Draws centred(draws.begin(), draws.end());
  for (Draw& draw : centred) {
    draw.transform[3] -= glm::dvec4(origin, 0);
    draw.bounds = transform_bounds(draw.transform, draw.support_bounds->bounds());
  }
  std::optional<Strays> strays = StrayFinder(centred).find(least_growth);
  if (strays) strays->rest = {strays->rest.min + origin, strays->rest.max + origin};
  return strays;
}

}  // namespace diorama
