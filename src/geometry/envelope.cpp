#include "geometry/envelope.h"

#include <numeric>

namespace diorama {

Envelope::Envelope(const Bounds& expected) : columns_(size_t{kSide} * kSide) {
  if (expected.empty()) return;
  constexpr double kLeastSize = 1e-100;
  origin_ = expected.center();
  corner_ = expected.min;
  cells_a_unit_ = double{kSide} / glm::max(expected.size(), kLeastSize);
}

void Envelope::merge(const Envelope& other) {
  for (size_t column = 0; column < columns_.size(); ++column) columns_[column].add(other.columns_[column]);
}

Mesh Envelope::corners() const {
  Mesh mesh;
  mesh.primitive = Primitive::points;
  for (const Bounds& box : columns_) {
    for (int corner = 0; corner < 8 && !box.empty(); ++corner)
      mesh.vertices.push_back({box.corner(corner) - origin_, glm::vec3(0), glm::vec2(0)});
  }
  mesh.indices.resize(mesh.vertices.size());
  std::iota(mesh.indices.begin(), mesh.indices.end(), 0U);
  return mesh;
}

}  // namespace diorama
