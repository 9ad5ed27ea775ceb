// Stage 3: a triangle's attributes at a pixel's centre. The pixel's ray is met with the triangle as
// the mesh has it, which is perspective-correct and needs nothing from clipping or set-up.
#pragma once

#include "backends/simd/attributes.h"
#include "backends/software/raster_pass.h"

HWY_BEFORE_NAMESPACE();
namespace diorama::software::HWY_NAMESPACE {

using namespace simd::HWY_NAMESPACE;

// The fragments of one triangle a lane, all from one draw call.
class Interpolator {
 public:
  Shader::Fragment fragment;

  HWY_INLINE Interpolator(Shader& shader, const PlacedCall& call, const int32_t* ids, const Vec2& pixel)
      : shader_(shader), call_(call), is_one_triangle_(all_lanes(equal(load(ids), ids[0]))) {
    if (is_one_triangle_) {
      std::memcpy(&indices_[0], call.corners(ids[0]), sizeof(indices_[0]));
    } else {
      const uint32_t* indices = call.call.indices.data();
      const auto firsts = each_lane((load(ids) - static_cast<int32_t>(call.first_id)) * 3);
#pragma GCC unroll 32
      for (int lane = 0; lane < kLanes; ++lane)
        std::memcpy(&indices_[lane], indices + firsts[lane], sizeof(indices_[lane]));
      keep_in_memory(indices_);
    }
    fragment.pixel = pixel;
    fragment.ramp_plane = call.instance.ramp_plane;
#pragma GCC unroll 3
    for (int corner = 0; corner < 3; ++corner)
      at_.set_corner(corner, read(call_.vertices, corner), read(call_.vertices, corner, 4));
    intersect();
    interpolate(shader, *this, at_, fragment);
  }

  // Radiance and opacity.
  HWY_INLINE Vec4 shade() {
    if (!shader_.features.gouraud) return shader_.shade_fragment(fragment);
    const Mask flips = shader_.seen_from_behind(fragment);
    const InstanceTransform& instance = call_.instance;
    Corners<Vec3> radiances;
    for (int corner = 0; corner < 3; ++corner) {
      const Vec3 normal = shader_.unit(transform(instance.normal, at_.normals[corner]));
      const Vec4 color = shader_.features.vertex_colors ? read(mesh().colors.data(), corner) : Vec4(vec4(1));
      radiances[corner] =
          shader_.shade_vertex(transform(instance.position, at_.positions[corner]) + instance.position[3],
                               select(flips, -normal, normal), color);
    }
    return shader_.shade_interpolated(fragment, blended(radiances, at_.weights));
  }

  // These are for `interpolate`.
  HWY_INLINE Corners<Vec4> read(Buffer<glm::vec4> Mesh::*member) const {
    const glm::vec4* values = (mesh().*member).data();
    return {read(values, 0), read(values, 1), read(values, 2)};
  }

  HWY_NOINLINE Corners<Vec2> read(Buffer<glm::vec2> Mesh::*member) const {
    const glm::vec2* values = (mesh().*member).data();
    Corners<Vec2> corners;
    for (int corner = 0; corner < 3; ++corner)
      corners[corner] =
          gather2([&](int lane) { return values[indices_[is_one_triangle_ ? 0 : lane][corner]]; });
    return corners;
  }

  HWY_INLINE Vec3 to_render(const Vec3& v) const { return transform(call_.instance.position, v); }
  HWY_INLINE Vec3 to_normal(const Vec3& v) const { return transform(call_.instance.normal, v); }
  float handedness() const { return call_.instance.handedness; }

 private:
  const Mesh& mesh() const { return *call_.call.draw->mesh; }

  // Four floats of each lane's corner, `skip` floats into its element.
  template <class Element>
  HWY_INLINE Vec4 read(const Element* elements, int corner, int skip = 0) const {
    const auto address = [&](int lane) {
      return reinterpret_cast<const float*>(elements + indices_[lane][corner]) + skip;
    };
    if (!is_one_triangle_) return gather4(address);
    const float* values = address(0);
    return {values[0], values[1], values[2], values[3]};
  }

  // Moller and Trumbore (1997), arranged so that the weights' derivatives are two more products each.
  HWY_INLINE void intersect() {
    const RayBlock& rays = shader_.rays;
    const bool perspective = shader_.context.perspective;
    const Vec3 edge1 = to_render(at_.positions[1] - at_.positions[0]);
    const Vec3 edge2 = to_render(at_.positions[2] - at_.positions[0]);
    const Vec3 origin = perspective ? Vec3(0.0f) : shader_.ray_origin(fragment.pixel);
    const Vec3 direction = shader_.ray_direction(fragment.pixel);
    const Vec3 offset = origin - (to_render(at_.positions[0]) + call_.instance.position[3]);

    const Vec3 face = cross(edge1, edge2);
    const Real approach = -dot(direction, face);
    const Real inverse = select(abs(approach) > 1e-30f, 1.0f / approach, 0.0f);
    const Vec3 across1 = cross(direction, edge2);
    const Vec3 across2 = cross(edge1, direction);
    const Real travel = dot(offset, face) * inverse;
    at_.weights = Vec2(dot(offset, across1), dot(offset, across2)) * inverse;
    fragment.position = origin + direction * travel;
    fragment.view = -shader_.unit(direction);
    fragment.facing = face * inverse;
    if (shader_.features.sided_by_winding) fragment.back_face = inverse * call_.instance.handedness < 0.0f;

    if (!(shader_.features.maps || shader_.features.mirror || shader_.features.glass || shader_.features.pbr))
      return;
    const Real sweep = perspective ? travel * inverse : inverse;
    const vec3& step_x = perspective ? rays.direction_dx : rays.origin_dx;
    const vec3& step_y = perspective ? rays.direction_dy : rays.origin_dy;
    at_.weights_dx = Vec2(dot(across1, step_x), dot(across2, step_x)) * sweep;
    at_.weights_dy = Vec2(dot(across1, step_y), dot(across2, step_y)) * sweep;
  }

  Shader& shader_;
  const PlacedCall& call_;
  const bool is_one_triangle_;
  std::array<std::array<uint32_t, 3>, kLanes> indices_;
  TrianglePoint at_;
};

}  // namespace diorama::software::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
