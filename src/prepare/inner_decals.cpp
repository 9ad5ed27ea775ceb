#include "prepare/inner_decals.h"

#include <algorithm>
#include <map>
#include <numeric>

#include "prepare/contacts.h"

namespace diorama {
namespace {

constexpr size_t kMostProbes = 1024;
constexpr double kLeastAreaRatio = 2;
constexpr int kMostHeights = 4;

// For each triangle, the lowest vertex of its island: union-find with path halving.
std::vector<uint32_t> islands_of(const Mesh& mesh) {
  std::vector<uint32_t> parents(mesh.vertices.size());
  std::iota(parents.begin(), parents.end(), 0U);
  const auto root = [&](uint32_t vertex) {
    while (parents[vertex] != vertex) vertex = parents[vertex] = parents[parents[vertex]];
    return vertex;
  };
  for (size_t corner = 0; corner < mesh.indices.size(); ++corner) {
    if (corner % 3 == 0) continue;
    const uint32_t a = root(mesh.indices[corner - 1]);
    const uint32_t b = root(mesh.indices[corner]);
    parents[std::max(a, b)] = std::min(a, b);
  }
  std::vector<uint32_t> islands(mesh.primitive_count());
  for (size_t triangle = 0; triangle < islands.size(); ++triangle)
    islands[triangle] = root(mesh.indices[3 * triangle]);
  return islands;
}

// Twice each island's, at the place of its lowest vertex.
std::vector<double> areas_of(const Mesh& mesh, const std::vector<uint32_t>& islands) {
  std::vector<double> areas(mesh.vertices.size());
  for (size_t triangle = 0; triangle < islands.size(); ++triangle) {
    const auto at = [&](size_t k) {
      return glm::dvec3(mesh.vertices[mesh.indices[3 * triangle + k]].position);
    };
    areas[islands[triangle]] += glm::length(glm::cross(at(1) - at(0), at(2) - at(0)));
  }
  return areas;
}

// The first triangle of each island that is small enough to lie on another.
std::vector<uint32_t> candidates(const std::vector<uint32_t>& islands, const std::vector<double>& areas) {
  const double largest = std::ranges::max(areas);
  std::vector<bool> is_seen(areas.size());
  std::vector<uint32_t> triangles;
  for (uint32_t triangle = 0; triangle < islands.size(); ++triangle) {
    const uint32_t island = islands[triangle];
    if (!is_seen[island] && kLeastAreaRatio * areas[island] <= largest) triangles.push_back(triangle);
    is_seen[island] = true;
  }
  return triangles;
}

}  // namespace

MeshLayers find_inner_decals(const Draw& draw) {
  const Mesh& mesh = *draw.mesh;
  const std::vector<uint32_t> islands = islands_of(mesh);
  if (std::ranges::count(islands, islands.front()) == std::ssize(islands)) return {};
  const std::vector<double> areas = areas_of(mesh, islands);
  const std::vector<uint32_t> probed = candidates(islands, areas);
  if (probed.size() > kMostProbes) return {};  // a heap of loose triangles

  // In the mesh's own space, the answer holds for all its instances.
  Draws alone{draw};
  alone[0].transform = glm::dmat4(1);
  alone[0].bounds = draw.support_bounds->bounds();
  std::vector<Probe> probes;
  for (const uint32_t triangle : probed) add_triangle_probes(alone, 0, triangle, 1, probes);
  const std::vector<Contact> contacts = find_contacts(alone, probes, OwnProbes::always);

  std::vector<uint8_t> heights(areas.size());
  for (int round = 1; round < kMostHeights; ++round) {
    for (const Contact& contact : contacts) {
      const uint32_t upper = islands[probes[contact.probe].triangle];
      const uint32_t lower = islands[contact.triangle];
      if (contact.faces_same_way && kLeastAreaRatio * areas[upper] <= areas[lower])
        heights[upper] = std::clamp<int>(heights[lower] + 1, heights[upper], kMostHeights - 1);
    }
  }
  if (std::ranges::max(heights) == 0) return {};

  std::map<int, Buffer<uint32_t>> by_height;
  for (size_t corner = 0; corner < mesh.indices.size(); ++corner)
    by_height[heights[islands[corner / 3]]].push_back(mesh.indices[corner]);
  MeshLayers layers;
  for (auto& [height, indices] : by_height)
    layers.push_back(std::make_shared<const Buffer<uint32_t>>(std::move(indices)));
  return layers;
}

}  // namespace diorama
