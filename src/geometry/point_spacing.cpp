#include "geometry/point_spacing.h"

#include <tbb/parallel_sort.h>

#include <algorithm>
#include <cmath>
#include <span>

#include "base/geometry.h"
#include "base/parallel.h"

// Neighbours are sought along a few shifted Morton curves (Connor and Kumar 2010). That overrates a few
// distances a little, and takes a fraction of a k-d tree's time and memory.
namespace diorama {
namespace {

constexpr size_t kFewestPoints = 16;
constexpr size_t kSpacingSamples = 4096;
constexpr size_t kWindow = 20;           // points before and after along the curve
constexpr size_t kManyPoints = 1 << 20;  // so small in any picture that two curves will do
constexpr int kNeighbours = 4;
constexpr int kOrderBits = 28;  // hold a vertex's number, under 12 bits of each coordinate
constexpr float kStepsInMedian = 48;
constexpr float kWidestInMedians = 4;
constexpr float kStrayInMedians = 10;
constexpr double kWidestRadius =
    0.08;  // of the cloud's size: points that fill a volume have no surface to close

template <class Value>
Value quantile(std::vector<Value>& values, double share) {
  const auto place = values.begin() + static_cast<ptrdiff_t>(share * static_cast<double>(values.size() - 1));
  std::nth_element(values.begin(), place, values.end());
  return *place;
}

// Round all but the outermost points, so that strays cost the curve none of its resolution.
Bounds core_bounds(const Mesh& mesh) {
  Bounds box;
  for (int axis = 0; axis < 3; ++axis) {
    std::vector<float> values;
    for (size_t index = 0; index < mesh.vertices.size(); index += mesh.vertices.size() / kSpacingSamples + 1)
      values.push_back(mesh.vertices[index].position[axis]);
    box.min[axis] = quantile(values, 0.01);
    box.max[axis] = quantile(values, 0.99);
  }
  return box;
}

// Puts two zeros before each of 12 bits.
uint64_t spread_bits(uint64_t bits) {
  bits = (bits | bits << 16) & 0xFF0000FF;
  bits = (bits | bits << 8) & 0xF00F00F00F;
  bits = (bits | bits << 4) & 0xC30C30C30C3;
  return (bits | bits << 2) & 0x249249249249;
}

Buffer<uint64_t> morton_order(const Mesh& mesh, const Bounds& core, int curve) {
  const glm::dvec3 middle =
      2048.0 + 341.33 * glm::dvec3(curve % 3 - 1, (curve + 1) % 4 - 1.5, 0.6 * curve - 1);
  const double scale = 2048 / largest_component(core.size());
  Buffer<uint64_t> keys(mesh.vertices.size());
  for_each_index(keys.size(), [&](size_t index) {
    const glm::dvec3 place = (glm::dvec3(mesh.vertices[index].position) - core.center()) * scale + middle;
    const glm::uvec3 cell(glm::clamp(place, 0.0, 4095.0));
    keys[index] =
        (spread_bits(cell.x) | spread_bits(cell.y) << 1 | spread_bits(cell.z) << 2) << kOrderBits | index;
  });
  tbb::parallel_sort(keys);
  return keys;
}

// The distances to the nearest neighbour and to the kNeighbours-th. Points in one place count once.
glm::vec2 neighbour_distances(std::span<const glm::vec3> points, size_t own) {
  std::array<float, kNeighbours> nearest{};
  nearest.fill(std::numeric_limits<float>::infinity());
  const size_t end = std::min(own + kWindow + 1, points.size());
  for (size_t other = own - std::min(own, kWindow); other < end; ++other) {
    const glm::vec3 offset = points[other] - points[own];
    float squared = glm::dot(offset, offset);
    if (squared >= nearest.back() || squared == 0 || (other > 0 && points[other] == points[other - 1]))
      continue;
    for (float& kept : nearest) {
      if (squared < kept) std::swap(squared, kept);
    }
  }
  return {std::sqrt(nearest.front()), std::sqrt(nearest.back())};
}

// For each vertex, the least neighbour_distances along any curve, in units of the core's longest side. A
// float holds their squares at any scale.
Buffer<glm::vec2> all_distances(const Mesh& mesh, const Bounds& core) {
  const size_t count = mesh.vertices.size();
  const double size = largest_component(core.size());
  Buffer<glm::vec2> distances(count, glm::vec2(std::numeric_limits<float>::infinity()));
  Buffer<glm::vec3> points(count);
  for (int curve = 0; curve < (count < kManyPoints ? 4 : 2); ++curve) {
    const Buffer<uint64_t> order = morton_order(mesh, core, curve);
    const auto vertex_at = [&](size_t place) { return order[place] & ((uint64_t{1} << kOrderBits) - 1); };
    for_each_index(count, [&](size_t place) {
      points[place] = (glm::dvec3(mesh.vertices[vertex_at(place)].position) - core.center()) / size;
    });
    for_each_index(count, [&](size_t place) {
      glm::vec2& least = distances[vertex_at(place)];
      least = glm::min(least, neighbour_distances(points, place));
    });
  }
  return distances;
}

}  // namespace

PointSpacing measure_spacing(const Mesh& mesh) {
  const size_t count = mesh.vertices.size();
  if (count < kFewestPoints || count >> kOrderBits != 0) return {};
  const Bounds core = core_bounds(mesh);
  const double size = largest_component(core.size());
  if (!(size > 0)) return {};
  const Buffer<glm::vec2> distances = all_distances(mesh, core);

  std::vector<float> sampled;
  std::vector<float> evenness;
  for (size_t vertex = 0; vertex < count; vertex += count / kSpacingSamples + 1) {
    if (!std::isfinite(distances[vertex].y)) continue;
    sampled.push_back(distances[vertex].y);
    evenness.push_back(distances[vertex].x / distances[vertex].y);
  }
  if (sampled.empty()) return {};
  const float median = quantile(sampled, 0.5);

  PointSpacing spacing;
  spacing.steps.resize(count);
  for_each_index(count, [&](size_t vertex) {
    const float medians = distances[vertex].y / median;
    const float kept = medians < kStrayInMedians ? std::min(medians, kWidestInMedians) : 1;
    spacing.steps[vertex] = static_cast<uint8_t>(std::floor(kept * kStepsInMedian + 0.5f));
  });
  // The two distances are equal on a grid, where 0.71 of them would just do. At random the first is about
  // 0.45 of the second, and gaps are far wider.
  const float reach = glm::mix(1.15f, 0.8f, glm::smoothstep(0.5f, 0.9f, quantile(evenness, 0.5)));
  for (size_t step = 0; step < spacing.radii.size(); ++step)
    spacing.radii[step] = static_cast<float>(
        size * std::min(median * reach * static_cast<double>(step) / kStepsInMedian, kWidestRadius));
  return spacing;
}

}  // namespace diorama
