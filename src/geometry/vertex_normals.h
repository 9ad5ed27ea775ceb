// Angle-weighted vertex normals that keep creases.
#pragma once

#include <span>
#include <vector>

#include "geometry/raw_mesh.h"

namespace diorama {

// The angle in radians whose sine and cosine are in this ratio, good to 1e-5. `sine` is positive.
double corner_angle(double sine, double cosine);

// Works out normals for the fan of triangles around one position. Each thread keeps one.
class VertexNormalBuilder {
 public:
  VertexNormalBuilder(const RawMesh& raw, std::span<const uint32_t> welded) : raw_(raw), welded_(welded) {}

  // A unit normal for each of `corners`, weighted by angle, on the side that its triangle's winding
  // gives; or a single one for all. Neighbours that are wound against each other are still smooth.
  // Valid until the next call.
  std::span<const glm::vec3> normals(std::span<const uint32_t> corners);

 private:
  struct Face {
    glm::dvec3 normal;  // zero if the triangle has no area
    double angle;
    uint32_t group;
  };

  // Faces that are smooth with each other form a tree. `sign` is -1 if one is wound against its parent.
  struct Link {
    uint32_t parent;
    double sign;
  };

  struct Edge {
    uint32_t far_end;
    uint32_t face;
    bool outgoing;
  };

  Face face_at(uint32_t corner) const;
  uint32_t group_at(uint32_t corner) const;
  bool try_one_normal(std::span<const uint32_t> corners);
  Link root_of(uint32_t face);
  void join_if_smooth(const Edge& a, const Edge& b);
  void link_faces(std::span<const uint32_t> corners);
  void average_linked_faces();

  const RawMesh& raw_;
  std::span<const uint32_t> welded_;
  std::vector<Face> faces_;
  std::vector<Edge> edges_;
  std::vector<Link> links_;
  std::vector<glm::dvec3> sums_;
  std::vector<glm::vec3> normals_;
  glm::vec3 one_normal_{0};
};

}  // namespace diorama
