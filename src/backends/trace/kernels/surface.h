// The geometry at one hit a lane, and the rays that leave it.
#pragma once

#include "backends/simd/attributes.h"
#include "backends/trace/kernels/directions.h"
#include "backends/trace/kernels/queues.h"

HWY_BEFORE_NAMESPACE();
namespace diorama::trace::HWY_NAMESPACE {

HWY_INLINE Real largest_size(const Vec3& v) { return max(abs(v.x), max(abs(v.y), abs(v.z))); }

// Of the distance from the eye: more than the few roundings that a position has been through.
constexpr float kRayOffset = 0x1p-19f;

// The meshes and transforms of the hits' instances: see `interpolate`.
class HitSource {
 public:
  HWY_INLINE HitSource(const TraceScene& scene, const Hits& hits) {
    const Aligned<int32_t> numbers = each_lane(hits.instance), triangles = each_lane(hits.triangle);
    for (int lane = 0; lane < kLanes; ++lane) {
      instances_[lane] = &scene.shading[numbers[lane]];
      std::memcpy(&indices_[lane], instances_[lane]->indices + size_t{3} * triangles[lane],
                  sizeof(indices_[0]));
    }
    const bool is_one_instance = all_lanes(equal(hits.instance, numbers[0]));
    for (int column = 0; column < 3; ++column) {
      to_render_[column] = is_one_instance
                               ? Vec4(instances_[0]->to_render[column])
                               : gather4([&](int lane) { return &instances_[lane]->to_render[column]; });
      to_normal_[column] = is_one_instance
                               ? Vec4(instances_[0]->to_normal[column])
                               : gather4([&](int lane) { return &instances_[lane]->to_normal[column]; });
    }
  }

  HWY_INLINE void read_vertices(TriangleVertices& triangles) const {
    for (int corner = 0; corner < 3; ++corner) {
      std::array<const Vertex*, kLanes> vertices;
      for (int lane = 0; lane < kLanes; ++lane)
        vertices[lane] = instances_[lane]->vertices + indices_[lane][corner];
      keep_in_memory(vertices);
      triangles.set_corner(corner, gather8([&](int lane) { return vertices[lane]; }));
    }
  }

  HWY_NOINLINE Corners<Vec4> read(Buffer<glm::vec4> Mesh::*values) const {
    Corners<Vec4> corners;
    for (int corner = 0; corner < 3; ++corner)
      corners[corner] = gather4([&](int lane) { return &(mesh(lane).*values)[indices_[lane][corner]]; });
    return corners;
  }

  HWY_NOINLINE Corners<Vec2> read(Buffer<glm::vec2> Mesh::*values) const {
    Corners<Vec2> corners;
    for (int corner = 0; corner < 3; ++corner)
      corners[corner] = gather2([&](int lane) { return (mesh(lane).*values)[indices_[lane][corner]]; });
    return corners;
  }

  HWY_INLINE Vec3 to_render(const Vec3& v) const { return product(to_render_, v); }
  HWY_INLINE Vec3 to_normal(const Vec3& v) const { return product(to_normal_, v); }
  HWY_INLINE Real handedness() const { return to_render_[0].w; }

 private:
  const Mesh& mesh(int lane) const { return *instances_[lane]->draw->mesh; }

  HWY_INLINE static Vec3 product(const std::array<Vec4, 3>& columns, const Vec3& v) {
    const Vec4 sum = columns[0] * v.x + columns[1] * v.y + columns[2] * v.z;
    return {sum.x, sum.y, sum.z};
  }

  std::array<const InstanceShading*, kLanes> instances_;
  std::array<std::array<uint32_t, 3>, kLanes> indices_;
  std::array<Vec4, 3> to_render_, to_normal_;
};

struct Surface {
  Shader::Fragment fragment;  // its `facing` is a unit vector
  Mask is_behind;             // the ray comes from inside, if the mesh has one
  Vec3 smooth_normal;         // on the side that is seen, without the normal map
  Real offset;
  Int instance, triangle, side;

  // `footprint` is the width of the ray's cone there. A `shift` reads the attributes as if the ray had
  // passed that far aside. The fragment's `pixel` is left to the caller.
  HWY_NOINLINE Surface(Shader& shader, const TraceScene& scene, const MaterialGroup& group, const Rays& rays,
                       const Hits& hits, Real footprint, const Vec3* shift = nullptr)
      : instance(hits.instance), triangle(hits.triangle), side(hits.side) {
    const HitSource source(scene, hits);
    TriangleVertices vertices;
    source.read_vertices(vertices);
    TrianglePoint at;
    at.weights = hits.weights;
    // Edges are scaled to about 1, so that their products neither vanish nor overflow.
    Vec3 edge1 = source.to_render(vertices.positions[1] - vertices.positions[0]);
    Vec3 edge2 = source.to_render(vertices.positions[2] - vertices.positions[0]);
    const Real shrink = 1.0f / max(max(largest_size(edge1), largest_size(edge2)), 1e-30f);
    edge1 = edge1 * shrink;
    edge2 = edge2 * shrink;
    const Vec3 face = cross(edge1, edge2);
    const Real approach = -dot(rays.direction, face);

    // The footprint is a disc across the ray, cast along it onto the triangle.
    const Basis across = basis_around(rays.direction);
    const Real inverse = select(abs(approach) > 1e-20f, shrink / approach, 0.0f);
    const Vec3 across1 = cross(rays.direction, edge2), across2 = cross(edge1, rays.direction);
    const auto weights_along = [&](const Vec3& step) HWY_ATTR {
      return Vec2(dot(across1, step), dot(across2, step)) * inverse;
    };
    at.weights_dx = weights_along(across.tangent * footprint);
    at.weights_dy = weights_along(across.bitangent * footprint);
    if (shift) at.weights = at.weights + weights_along(*shift);

    fragment.position = rays.origin + rays.direction * hits.distance;
    fragment.view = -rays.direction;
    fragment.facing =
        select(abs(approach) > 1e-15f, shader.unit(select(approach < 0.0f, -face, face)), fragment.view);
    fragment.back_face = equal(hits.side, kBackSide);
    fragment.ramp_plane = group.ramp_plane;
    fragment.normal_derivative = 0.0f;
    interpolate(shader, source, vertices, at, fragment);
    fragment.stretch = 0.0f;  // the way through a volume is measured, not guessed from its thickness
    is_behind = shader.seen_from_behind(fragment);
    smooth_normal = select(is_behind, -fragment.normal, fragment.normal);
    offset = (largest_size(rays.origin) + largest_size(fragment.position)) * kRayOffset;
  }

  // Smooth normals describe a surface that the facets only approach. A ray that leaves that surface may dip
  // under its facet, and would darken the terminator in steps; it passes through the face by which it comes
  // out again. Likewise for a ray that `crosses` the surface and not the facet.
  HWY_INLINE Rays leaving(const Vec3& direction, Mask crosses, Int kind, Real limit) const {
    const Mask dips = dot(direction, fragment.facing) < 0.0f;
    const Int skipped =
        pick(dips && !crosses, side ^ (kFrontSide | kBackSide), pick(crosses && !dips, side, 0));
    return {fragment.position + fragment.facing * select(dips, -offset, offset),
            limit,
            direction,
            kind | skipped,
            0.0f,
            instance,
            triangle,
            instance};
  }
};

// How much of the surface is there. A cut-out is tested at its sharpest level, so that the share of the rays
// that it stops is its true coverage at any distance.
inline HWY_NOINLINE Real coverage(Shader& shader, const ShaderMaterial& material, Shader::Fragment fragment) {
  if (material.blend_mode == BlendMode::masked) {
    const Vec2 none(0.0f, 0.0f);
    fragment.uv.dx = fragment.uv.dy = fragment.second_uv.dx = fragment.second_uv.dy = none;
  }
  const Vec4 texel =
      shader.has_map(kBaseColorMap) ? shader.read_layer_map(kBaseColorMap, fragment) : Vec4(vec4(1));
  const Real opacity = shader.opacity(fragment, texel);
  return material.blend_mode == BlendMode::masked ? select(opacity >= material.cutoff, 1.0f, 0.0f) : opacity;
}

// The Beer-Lambert law.
HWY_INLINE Vec3 transmittance(const Vec3& absorption, Real distance) {
  return {exp2(absorption.x * -distance), exp2(absorption.y * -distance), exp2(absorption.z * -distance)};
}

// In stops for each render unit.
HWY_INLINE Vec3 absorption_of(const Shader& shader) {
  return glm::min(shader.material.layers.absorption * shader.scene.world_per_render, 1e30f);
}

}  // namespace diorama::trace::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
