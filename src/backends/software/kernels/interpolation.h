// Stage 3: a triangle's attributes at a pixel's centre. The pixel's ray is met with the triangle as
// the mesh has it, which is perspective-correct and needs nothing from clipping or set-up.
#pragma once

#include "backends/simd/shader.h"
#include "backends/software/raster_pass.h"

HWY_BEFORE_NAMESPACE();
namespace diorama::software::HWY_NAMESPACE {

using namespace simd::HWY_NAMESPACE;

// How much of a triangle's second and third corners a point has; or the change in that.
using Weights = Vec2;

template <class Value>
using Corners = std::array<Value, 3>;

template <class Value>
HWY_INLINE Value change(const Corners<Value>& values, const Weights& weights) {
  return (values[1] - values[0]) * weights.x + (values[2] - values[0]) * weights.y;
}

template <class Value>
HWY_INLINE Value blended(const Corners<Value>& values, const Weights& weights) {
  return values[0] + change(values, weights);
}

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
    read_vertices();
    intersect();
    interpolate();
  }

  // Radiance and opacity.
  HWY_INLINE Vec4 shade() {
    if (!shader_.features.gouraud) return shader_.shade_fragment(fragment);
    const Mask flips = shader_.seen_from_behind(fragment);
    const InstanceTransform& instance = call_.instance;
    Corners<Vec3> radiances;
    for (int corner = 0; corner < 3; ++corner) {
      const Vec3 normal = shader_.unit(transform(instance.normal, normals_[corner]));
      const Vec4 color = shader_.features.vertex_colors ? read(mesh().colors.data(), corner) : Vec4(vec4(1));
      radiances[corner] =
          shader_.shade_vertex(transform(instance.position, positions_[corner]) + instance.position[3],
                               select(flips, -normal, normal), color);
    }
    return shader_.shade_interpolated(fragment, blended(radiances, weights_));
  }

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

  HWY_INLINE Corners<Vec4> read(const Buffer<glm::vec4>& values) const {
    return {read(values.data(), 0), read(values.data(), 1), read(values.data(), 2)};
  }

  HWY_NOINLINE Corners<Vec2> read(const Buffer<glm::vec2>& values) const {
    Corners<Vec2> corners;
    for (int corner = 0; corner < 3; ++corner) {
      Aligned<glm::vec4> lanes;
      for (int lane = 0; lane < kLanes; ++lane)
        lanes[lane] = {values[indices_[is_one_triangle_ ? 0 : lane][corner]], 0, 0};
      const Vec4 padded = gather4([&](int lane) { return &lanes[lane]; });
      corners[corner] = {padded.x, padded.y};
    }
    return corners;
  }

  HWY_INLINE void read_vertices() {
#pragma GCC unroll 3
    for (int corner = 0; corner < 3; ++corner) {
      const Vec4 front = read(call_.vertices, corner);
      const Vec4 back = read(call_.vertices, corner, 4);
      positions_[corner] = {front.x, front.y, front.z};
      normals_[corner] = {front.w, back.x, back.y};
      uvs_[corner] = {back.z, back.w};
    }
  }

  // Moller and Trumbore (1997), arranged so that the weights' derivatives are two more products each.
  HWY_INLINE void intersect() {
    const glm::mat4x3& to_render = call_.instance.position;
    const RayBlock& rays = shader_.rays;
    const bool perspective = shader_.context.perspective;
    const Vec3 edge1 = transform(to_render, positions_[1] - positions_[0]);
    const Vec3 edge2 = transform(to_render, positions_[2] - positions_[0]);
    const Vec3 origin = perspective ? Vec3(0.0f) : shader_.ray_origin(fragment.pixel);
    const Vec3 direction = shader_.ray_direction(fragment.pixel);
    const Vec3 offset = origin - (transform(to_render, positions_[0]) + to_render[3]);

    const Vec3 face = cross(edge1, edge2);
    const Real approach = -dot(direction, face);
    const Real inverse = select(abs(approach) > 1e-30f, 1.0f / approach, 0.0f);
    const Vec3 across1 = cross(direction, edge2);
    const Vec3 across2 = cross(edge1, direction);
    const Real travel = dot(offset, face) * inverse;
    weights_ = Vec2(dot(offset, across1), dot(offset, across2)) * inverse;
    fragment.position = origin + direction * travel;
    fragment.view = -shader_.unit(direction);
    fragment.facing = face * inverse;
    if (shader_.features.sided_by_winding) fragment.back_face = inverse * call_.instance.handedness < 0.0f;

    if (!(shader_.features.maps || shader_.features.mirror || shader_.features.glass || shader_.features.pbr))
      return;
    const Real sweep = perspective ? travel * inverse : inverse;
    const vec3& step_x = perspective ? rays.direction_dx : rays.origin_dx;
    const vec3& step_y = perspective ? rays.direction_dy : rays.origin_dy;
    weights_dx_ = Vec2(dot(across1, step_x), dot(across2, step_x)) * sweep;
    weights_dy_ = Vec2(dot(across1, step_y), dot(across2, step_y)) * sweep;
  }

  HWY_INLINE Shader::Uv uv_of(const Corners<Vec2>& uvs) const {
    return {blended(uvs, weights_), change(uvs, weights_dx_), change(uvs, weights_dy_)};
  }

  HWY_INLINE void interpolate() {
    const InstanceTransform& instance = call_.instance;
    const Vec3 normal = transform(instance.normal, blended(normals_, weights_));
    const Real inverse_length = inversesqrt(max(dot(normal, normal), 1e-36f));
    fragment.normal = normal * inverse_length;
    if (shader_.features.mirror || shader_.features.glass || shader_.features.pbr) {
      const Vec3 dx = transform(instance.normal, change(normals_, weights_dx_));
      const Vec3 dy = transform(instance.normal, change(normals_, weights_dy_));
      fragment.normal_derivative = sqrt(max(dot(dx, dx), dot(dy, dy))) * inverse_length;
    }
    if (shader_.features.maps) fragment.uv = uv_of(uvs_);
    if (shader_.features.second_uvs) fragment.second_uv = uv_of(read(mesh().second_uvs));
    if (shader_.features.vertex_colors) fragment.color = blended(read(mesh().colors), weights_);
    if (shader_.features.volume)
      fragment.stretch =
          dot(transform(instance.position, shader_.unit(blended(normals_, weights_))), fragment.normal);
    if (shader_.features.tangents) {
      const Vec4 tangent = blended(read(mesh().tangents), weights_);
      fragment.tangent = {transform(instance.position, shader_.xyz(tangent)),
                          tangent.w * instance.handedness};
    }
  }

  Shader& shader_;
  const PlacedCall& call_;
  const bool is_one_triangle_;
  std::array<std::array<uint32_t, 3>, kLanes> indices_;
  Corners<Vec3> positions_;
  Corners<Vec3> normals_;
  Corners<Vec2> uvs_;
  Weights weights_, weights_dx_, weights_dy_;
};

}  // namespace diorama::software::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
