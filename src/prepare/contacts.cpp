#include "prepare/contacts.h"

#include <algorithm>
#include <numeric>
#include <tuple>

#include "base/parallel.h"

namespace diorama {
namespace {

constexpr double kTolerance = 1e-6;  // of the largest coordinates: a few roundings of a float
constexpr double kCosParallel = 0.999;
constexpr size_t kTrianglesInRun = 64;
constexpr double kSharedTests = 1 << 22;  // dealt out to the draws by their size,
constexpr int64_t kOwnTests = 256;        // beside these for each
constexpr size_t kMostPeers = 32;         // draws of its own size that one may touch outside a heap

// Of probes: near the centre and near each corner, off the lines that other triangles' edges tend to follow.
constexpr std::array<glm::dvec3, 4> kWeights{
    {{0.31, 0.33, 0.36}, {0.91, 0.04, 0.05}, {0.05, 0.91, 0.04}, {0.04, 0.05, 0.91}}};

using Corners = std::array<glm::dvec3, 3>;

Corners world_corners(const Draw& draw, size_t triangle) {
  const auto corner = [&](size_t k) {
    return transform_point(draw.transform,
                           draw.mesh->vertices[draw.mesh->indices[3 * triangle + k]].position);
  };
  return {corner(0), corner(1), corner(2)};
}

// Zero for a triangle with no area.
glm::dvec3 front_of(const Corners& corners, Winding back) {
  const glm::dvec3 normal = glm::cross(corners[1] - corners[0], corners[2] - corners[0]);
  const double length = glm::length(normal);
  return length > 0 ? normal / (back == Winding::clockwise ? length : -length) : glm::dvec3(0);
}

bool lies_in(const Corners& corners, const glm::dvec3& point, double tolerance) {
  const glm::dvec3 normal = glm::cross(corners[1] - corners[0], corners[2] - corners[0]);
  if (std::abs(glm::dot(normal, point - corners[0])) > tolerance * glm::length(normal)) return false;
  for (size_t k = 0; k < 3; ++k) {
    if (glm::dot(glm::cross(corners[(k + 1) % 3] - corners[k], point - corners[k]), normal) < 0) return false;
  }
  return true;
}

Bounds widened(const Bounds& box, double margin) { return {box.min - margin, box.max + margin}; }

// A k-d tree with no nodes: the middle probe of each range parts the rest.
class ProbeTree {
 public:
  explicit ProbeTree(std::span<const Probe> probes)
      : probes_(probes), order_(probes.size()), axes_(probes.size()) {
    std::iota(order_.begin(), order_.end(), 0U);
    build(0, order_.size());
  }

  // Whether test(index) holds for a probe in the box. It stops at the first.
  template <class Test>
  bool any_within(const Bounds& box, const Test& test) const {
    return search(0, order_.size(), box, test);
  }

 private:
  void build(size_t begin, size_t end) {
    if (end - begin < 2) return;
    Bounds box;
    for (size_t at = begin; at < end; ++at) box.add(probes_[order_[at]].point);
    const glm::dvec3 size = box.size();
    const int axis = size.x >= std::max(size.y, size.z) ? 0 : size.y >= size.z ? 1 : 2;
    const size_t middle = std::midpoint(begin, end);
    std::nth_element(&order_[begin], &order_[middle], order_.data() + end, [&](uint32_t a, uint32_t b) {
      return std::tie(probes_[a].point[axis], a) < std::tie(probes_[b].point[axis], b);
    });
    axes_[middle] = axis;
    build(begin, middle);
    build(middle + 1, end);
  }

  template <class Test>
  bool search(size_t begin, size_t end, const Bounds& box, const Test& test) const {
    if (begin == end) return false;
    const size_t middle = std::midpoint(begin, end);
    const glm::dvec3& point = probes_[order_[middle]].point;
    const int axis = axes_[middle];
    return (glm::clamp(point, box.min, box.max) == point && test(order_[middle])) ||
           (box.min[axis] <= point[axis] && search(begin, middle, box, test)) ||
           (box.max[axis] >= point[axis] && search(middle + 1, end, box, test));
  }

  std::span<const Probe> probes_;
  std::vector<uint32_t> order_;
  std::vector<uint8_t> axes_;
};

Bounds run_bounds(const Draw& draw, size_t first, size_t end) {
  const Mesh& mesh = *draw.mesh;
  glm::vec3 low = mesh.vertices[mesh.indices[3 * first]].position;
  glm::vec3 high = low;
  for (size_t corner = 3 * first; corner < 3 * end; ++corner) {
    low = glm::min(low, mesh.vertices[mesh.indices[corner]].position);
    high = glm::max(high, mesh.vertices[mesh.indices[corner]].position);
  }
  return transform_bounds(draw.transform, {low, high});
}

double tolerance_of(const Draw& draw) {
  const glm::dvec3 origin = draw.transform[3];
  return kTolerance * glm::length(glm::max(draw.bounds.max - origin, origin - draw.bounds.min));
}

double squared_size(const Draw& draw) { return glm::dot(draw.bounds.size(), draw.bounds.size()); }

// Gives up after `tests` pairs of a probe and a triangle. A draw in a heap has no contacts: their number
// would be quadratic, and no order of the heap is better than that of drawing.
std::vector<Contact> contacts_of(const Draws& draws, uint32_t number, std::span<const Probe> probes,
                                 const ProbeTree& tree, OwnProbes own, int64_t tests) {
  const Draw& draw = draws[number];
  std::vector<uint32_t> peers;
  const auto makes_heap = [&](uint32_t other) {
    if (4 * squared_size(draws[other]) >= squared_size(draw) &&
        std::ranges::find(peers, other) == peers.end())
      peers.push_back(other);
    return peers.size() > kMostPeers;
  };
  const double tolerance = tolerance_of(draw);
  const bool meets_itself = own == OwnProbes::always || draw.material->blend_mode == BlendMode::blended;
  const auto counts = [&](uint32_t probe) { return meets_itself || probes[probe].draw != number; };
  std::vector<Contact> contacts;
  if (draw.mode != DrawMode::solid || !tree.any_within(widened(draw.bounds, tolerance), counts))
    return contacts;

  const size_t count = draw.mesh->primitive_count();
  for (size_t first = 0; first < count && tests > 0; first += kTrianglesInRun) {
    const size_t end = std::min(first + kTrianglesInRun, count);
    if (!tree.any_within(widened(run_bounds(draw, first, end), tolerance), counts)) continue;
    for (size_t triangle = first; triangle < end && tests > 0; ++triangle) {
      const Corners corners = world_corners(draw, triangle);
      Bounds box;
      for (const glm::dvec3& corner : corners) box.add(corner);
      tree.any_within(widened(box, tolerance), [&](uint32_t index) {
        const Probe& probe = probes[index];
        if (!counts(index) || (probe.draw == number && probe.triangle == triangle)) return false;
        const double cosine = lies_in(corners, probe.point, tolerance)
                                  ? glm::dot(front_of(corners, draw.back), probe.front)
                                  : 0;
        if (std::abs(cosine) <= kCosParallel) return --tests <= 0;
        contacts.push_back({index, number, static_cast<uint32_t>(triangle), cosine > 0});
        return makes_heap(probe.draw) || --tests <= 0;
      });
      if (peers.size() > kMostPeers) return {};
    }
  }
  return contacts;
}

}  // namespace

void add_triangle_probes(const Draws& draws, uint32_t draw, uint32_t triangle, size_t count,
                         std::vector<Probe>& probes) {
  const Corners corners = world_corners(draws[draw], triangle);
  const glm::dvec3 front = front_of(corners, draws[draw].back);
  if (front == glm::dvec3(0)) return;
  for (const glm::dvec3& weights : std::span(kWeights).first(std::min(count, kWeights.size())))
    probes.push_back({glm::dmat3(corners[0], corners[1], corners[2]) * weights, front, draw, triangle});
}

void add_probes(const Draws& draws, uint32_t draw, size_t count, std::vector<Probe>& probes) {
  const size_t triangles = draws[draw].mesh->primitive_count();
  const size_t probed = std::clamp<size_t>(count / kWeights.size(), 1, triangles);
  for (size_t step = 0; step < probed; ++step)
    add_triangle_probes(draws, draw, static_cast<uint32_t>(step * triangles / probed), count, probes);
}

std::vector<Contact> find_contacts(const Draws& draws, std::span<const Probe> probes, OwnProbes own) {
  constexpr size_t kTasks = 256;
  if (probes.empty()) return {};
  const ProbeTree tree(probes);
  double total_area = std::numeric_limits<double>::min();
  for (const Draw& draw : draws) total_area += squared_size(draw);

  std::vector<std::vector<Contact>> found(draws.size());
  for_blocks(draws.size(), draws.size() / kTasks + 1, [&](const Block& block) {
    for (uint32_t draw = block.begin; draw < block.end; ++draw) {
      const auto tests =
          kOwnTests + static_cast<int64_t>(kSharedTests * (squared_size(draws[draw]) / total_area));
      found[draw] = contacts_of(draws, draw, probes, tree, own, tests);
    }
  });
  std::vector<Contact> contacts;
  for (const std::vector<Contact>& some : found) contacts.insert(contacts.end(), some.begin(), some.end());
  return contacts;
}

}  // namespace diorama
