// Morphing and linear blend skinning, on a topology that is worked out once.
#pragma once

#include <optional>

#include "base/parallel.h"
#include "geometry/deformable_mesh.h"

namespace diorama {

// Morph targets apply first, and then the skin.
struct Deformation {
  std::span<const glm::dmat4> joints{};  // each times its inverse bind matrix; empty without a skin
  std::span<const double> weights{};     // of the morph targets; those past its end are 0
};

// Where a deformed mesh's normals come from.
enum class PosedNormals {
  carried,  // the mesh's own, morphed and skinned
  flat,     // each triangle's, as it lies
  smooth,   // weighted by angle, over the triangles that met at a position at rest
};

// Thread-safe. Each call runs in parallel, and its result does not depend on the number of threads.
class MeshDeformer {
 public:
  // `drawn` is the source's rest mesh, or one made from it with other normals or with tangents: it has the
  // same primitives in the same order.
  MeshDeformer(std::shared_ptr<const DeformableMesh> source, const Mesh& drawn, PosedNormals normals);

  // These give nothing if a position leaves the range of floats.
  std::optional<Mesh> deformed(const Deformation& deformation) const;
  std::optional<Buffer<glm::vec3>> positions(const Deformation& deformation) const;  // in no set order

  // Whether a morph target changes the alpha of vertex colours.
  bool morphs_alpha() const;

 private:
  // The corners that share a smooth normal.
  struct SmoothingFans {
    Buffer<uint32_t> starts;  // into `corners`, one a fan and one more
    Buffer<uint32_t> corners;
    Buffer<int8_t> signs;  // for each of them, -1 if its triangle is wound against the fan
  };

  void split_vertices(const Mesh& drawn);
  void gather_fans();
  void set_flat_normals(Mesh& mesh) const;
  void set_smooth_normals(Mesh& mesh) const;

  std::shared_ptr<const DeformableMesh> source_;
  PosedNormals normals_;
  Mesh rest_;                       // each vertex is of one point, and they are in the order of the points
  Buffer<uint32_t> vertex_starts_;  // one a point and one more
  SmoothingFans fans_;
};

}  // namespace diorama
