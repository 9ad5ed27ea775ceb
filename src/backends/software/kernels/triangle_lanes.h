// What shading needs of each lane's triangle.
#pragma once

#include "backends/simd/attributes.h"
#include "backends/software/kernels/corner_indices.h"
#include "backends/software/kernels/stroke_attributes.h"
#include "backends/software/raster_pass.h"

HWY_BEFORE_NAMESPACE();
namespace diorama::software::HWY_NAMESPACE {

using namespace simd::HWY_NAMESPACE;

// One triangle a lane, all from one draw call. Only what its material's features read is filled in.
class TriangleLanes {
 public:
  TriangleVertices vertices;
  Vec3 first_corner, edge1, edge2, face;  // in render space

  HWY_INLINE explicit TriangleLanes(const PlacedCall& call) : call_(call), mesh_(*call.call.draw->mesh) {}

  const PlacedCall& call() const { return call_; }

  // A large triangle fills many vectors in a row, and is read once for them all.
  HWY_INLINE void load(const int32_t* ids) {
    if (call_.strokes) return load_strokes(ids);
    if (!all_lanes(equal(simd::HWY_NAMESPACE::load(ids), ids[0]))) return load_each(ids);
    if (ids[0] != only_id_) load_one(ids[0]);
  }

  // These are for `interpolate`.
  HWY_INLINE const Corners<Vec4>& read(Buffer<glm::vec4> Mesh::*member) const {
    return member == &Mesh::colors ? colors_ : tangents_;
  }
  HWY_INLINE const Corners<Vec2>& read(Buffer<glm::vec2> Mesh::* /*member*/) const { return second_uvs_; }
  HWY_INLINE Vec3 to_render(const Vec3& v) const { return transform(call_.instance.position, v); }
  HWY_INLINE Vec3 to_normal(const Vec3& v) const { return transform(call_.instance.normal, v); }
  float handedness() const { return call_.instance.handedness; }

 private:
  const MaterialFeatures& features() const { return call_.call.draw->material->features; }

  HWY_NOINLINE void load_strokes(const int32_t* ids) {
    read_strokes(call_, ids, vertices, colors_, second_uvs_);
    place();
  }

  HWY_NOINLINE void load_one(int32_t id) {
    only_id_ = id;
    const uint32_t* indices = call_.corners(id);
#pragma GCC unroll 3
    for (int corner = 0; corner < 3; ++corner) {
      const Vertex& vertex = call_.vertices[indices[corner]];
      vertices.positions[corner] = vertex.position;
      vertices.normals[corner] = vertex.normal;
      vertices.uvs[corner] = Vec2(vertex.uv);
      if (features().vertex_colors) colors_[corner] = Vec4(mesh_.colors[indices[corner]]);
      if (features().tangents) tangents_[corner] = Vec4(mesh_.tangents[indices[corner]]);
      if (features().second_uvs) second_uvs_[corner] = Vec2(mesh_.second_uvs[indices[corner]]);
    }
    place();
  }

  HWY_NOINLINE void load_each(const int32_t* ids) {
    only_id_ = 0;
    const CornerIndices indices(call_, ids);
    for (int corner = 0; corner < 3; ++corner)
      vertices.set_corner(corner,
                          gather8([&](int lane) { return indices.find(call_.vertices, corner, lane); }));
    place();
    const auto gather = [&](const glm::vec4* values, Corners<Vec4>& corners) HWY_ATTR {
#pragma GCC unroll 1
      for (int corner = 0; corner < 3; ++corner)
        corners[corner] = gather4([&](int lane) { return indices.find(values, corner, lane); });
    };
    if (features().vertex_colors) gather(mesh_.colors.data(), colors_);
    if (features().tangents) gather(mesh_.tangents.data(), tangents_);
    for (int corner = 0; features().second_uvs && corner < 3; ++corner)
      second_uvs_[corner] =
          gather2([&](int lane) { return *indices.find(mesh_.second_uvs.data(), corner, lane); });
  }

  HWY_INLINE void place() {
    const Corners<Vec3>& positions = vertices.positions;
    const Vec3 along1 = to_render(positions[1] - positions[0]);
    const Vec3 along2 = to_render(positions[2] - positions[0]);
    first_corner = to_render(positions[0]) + call_.instance.position[3];
    edge1 = along1;
    edge2 = along2;
    face = cross(along1, along2);
  }

  const PlacedCall& call_;
  const Mesh& mesh_;
  int32_t only_id_ = 0;  // the triangle that all lanes hold, or 0
  Corners<Vec4> colors_, tangents_;
  Corners<Vec2> second_uvs_;
};

}  // namespace diorama::software::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
