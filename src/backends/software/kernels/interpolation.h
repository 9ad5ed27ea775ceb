// Stage 3: a triangle's attributes at a pixel's centre. The pixel's ray is met with the triangle as
// the mesh has it, which is perspective-correct and needs nothing from clipping or set-up.
#pragma once

#include "backends/software/kernels/triangle_lanes.h"

HWY_BEFORE_NAMESPACE();
namespace diorama::software::HWY_NAMESPACE {

// The fragments of one triangle a lane.
template <class Variant>
class Interpolator {
 public:
  typename ShaderFor<Variant>::Fragment fragment;

  HWY_INLINE Interpolator(ShaderFor<Variant>& shader, const TriangleLanes& triangles, const Vec2& pixel)
      : shader_(shader), triangles_(triangles), instance_(triangles.call().instance) {
    fragment.pixel = pixel;
    fragment.ramp_plane = instance_.ramp_plane;
    intersect();
    interpolate(shader, triangles, triangles.vertices, at_, fragment);
  }

  // Radiance and opacity.
  HWY_INLINE Vec4 shade() {
    if (!shader_.features.gouraud) return shader_.shade_fragment(fragment);
    const Mask flips = shader_.seen_from_behind(fragment);
    const TriangleVertices& vertices = triangles_.vertices;
    Corners<Vec3> radiances;
    for (int corner = 0; corner < 3; ++corner) {
      const Vec3 normal = shader_.unit(triangles_.to_normal(vertices.normals[corner]));
      const Vec4 color =
          shader_.features.vertex_colors ? triangles_.read(&Mesh::colors)[corner] : Vec4(vec4(1));
      radiances[corner] =
          shader_.shade_vertex(triangles_.to_render(vertices.positions[corner]) + instance_.position[3],
                               select(flips, -normal, normal), color);
    }
    return shader_.shade_interpolated(fragment, blended(radiances, at_.weights));
  }

 private:
  // Moller and Trumbore (1997), arranged so that the weights' derivatives are two more products each.
  HWY_INLINE void intersect() {
    const RayBlock& rays = shader_.rays;
    const bool perspective = shader_.context.perspective;
    const Vec3 origin = perspective ? Vec3(0.0f) : shader_.ray_origin(fragment.pixel);
    const Vec3 direction = shader_.ray_direction(fragment.pixel);
    const Vec3 offset = origin - triangles_.first_corner;

    const Vec3& face = triangles_.face;
    const Real approach = -dot(direction, face);
    const Real inverse = select(abs(approach) > 1e-30f, 1.0f / approach, 0.0f);
    const Vec3 across1 = cross(direction, triangles_.edge2);
    const Vec3 across2 = cross(triangles_.edge1, direction);
    const Real travel = dot(offset, face) * inverse;
    at_.weights = Vec2(dot(offset, across1), dot(offset, across2)) * inverse;
    fragment.position = origin + direction * travel;
    fragment.view = -shader_.unit(direction);
    fragment.facing = face * inverse;
    fragment.back_face = inverse * instance_.handedness < 0.0f;

    if (!(shader_.features.maps || shader_.features.mirror || shader_.features.glass || shader_.features.pbr))
      return;
    const Real sweep = perspective ? travel * inverse : inverse;
    const vec3& step_x = perspective ? rays.direction_dx : rays.origin_dx;
    const vec3& step_y = perspective ? rays.direction_dy : rays.origin_dy;
    at_.weights_dx = Vec2(dot(across1, step_x), dot(across2, step_x)) * sweep;
    at_.weights_dy = Vec2(dot(across1, step_y), dot(across2, step_y)) * sweep;
  }

  ShaderFor<Variant>& shader_;
  const TriangleLanes& triangles_;
  const InstanceTransform& instance_;
  TrianglePoint at_;
};

// Exposed radiance and opacity of a vector of fragments.
template <class Variant>
HWY_NOINLINE Vec4 shade(const simd::ShadingContext& context, const TriangleLanes& triangles,
                        const Vec2& pixel) {
  const DrawCall& call = triangles.call().call;
  ShaderFor<Variant> shader(context, *call.draw->material, call.backdrop);
  const Vec4 color = Interpolator(shader, triangles, pixel).shade();
  return {shader.expose(shader.xyz(color)), color.w};
}

// The `shade` of the variant that knows most of a shader's features.
HWY_INLINE auto fastest_shade(const Shader& shader) {
  const auto fits = [&](auto variant) { return variant.fits(shader.features, shader.frame_features); };
  if (fits(simd::PlainPhong())) return &shade<simd::PlainPhong>;
  if (fits(simd::MappedPhong())) return &shade<simd::MappedPhong>;
  if (fits(simd::ShadowedPhong())) return &shade<simd::ShadowedPhong>;
  if (fits(simd::PlainPbr())) return &shade<simd::PlainPbr>;
  return &shade<simd::AnyVariant>;
}

}  // namespace diorama::software::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
