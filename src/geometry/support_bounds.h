// A mesh's support function, which framing and shadows are fitted with.
#pragma once

#include <memory>
#include <mutex>
#include <vector>

#include "base/geometry.h"
#include "geometry/mesh.h"

namespace diorama {

// Says exactly how far a mesh reaches in any direction, without visiting most of its vertices.
class SupportBounds {
 public:
  // `counted` says for each vertex whether it counts. Empty means that all do.
  explicit SupportBounds(std::shared_ptr<const Mesh> mesh, std::vector<bool> counted = {});

  const Bounds& bounds() const { return bounds_; }

  // The largest dot(direction, vertex).
  double support(const glm::dvec3& direction) const;

 private:
  // The vertices sorted into a grid, for a mesh that has them in no order.
  struct Cells {
    std::once_flag once;
    Buffer<uint32_t> vertices;
    std::vector<uint32_t> starts;
    std::vector<Bounds> boxes;
  };

  template <class Visit>
  void for_positions(size_t block, const Visit& visit) const;
  bool is_scattered() const;
  void fill_cells() const;

  std::shared_ptr<const Mesh> mesh_;
  std::vector<bool> counted_;
  std::vector<Bounds> blocks_;  // around each run of vertices
  Bounds bounds_;
  std::shared_ptr<Cells> cells_;  // null unless it is scattered; filled when first needed
};

// The largest exact(i) for i below `count`, given that exact(i) <= bound(i) and bound is cheap.
template <class Bound, class Exact>
double pruned_maximum(size_t count, const Bound& bound, const Exact& exact) {
  double highest_bound = -std::numeric_limits<double>::infinity();
  if (count == 0) return highest_bound;
  size_t likeliest = 0;
  for (size_t index = 0; index < count; ++index) {
    const double candidate = bound(index);
    if (candidate > highest_bound) {
      highest_bound = candidate;
      likeliest = index;
    }
  }
  double best = exact(likeliest);
  for (size_t index = 0; index < count && best < highest_bound; ++index) {
    if (index != likeliest && bound(index) > best) best = std::max(best, exact(index));
  }
  return best;
}

}  // namespace diorama
