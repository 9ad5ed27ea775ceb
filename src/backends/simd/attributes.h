// From a triangle's corners to a fragment's attributes.
#pragma once

#include "backends/simd/shader.h"

HWY_BEFORE_NAMESPACE();
namespace diorama::simd::HWY_NAMESPACE {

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

// The vertices of one triangle a lane.
struct TriangleVertices {
  Corners<Vec3> positions;
  Corners<Vec3> normals;
  Corners<Vec2> uvs;

  // From the two halves of a Vertex.
  HWY_INLINE void set_corner(int corner, const std::array<Vec4, 2>& halves) {
    const auto& [front, back] = halves;
    positions[corner] = {front.x, front.y, front.z};
    normals[corner] = {front.w, back.x, back.y};
    uvs[corner] = {back.z, back.w};
  }
};

// A point of one triangle a lane, and the steps from it across its footprint.
struct TrianglePoint {
  Weights weights, weights_dx, weights_dy;

  template <class Uv>
  HWY_INLINE void interpolate(const Corners<Vec2>& values, Uv& uv) const {
    uv = {blended(values, weights), change(values, weights_dx), change(values, weights_dy)};
  }
};

// Two floats of each lane, from value(lane). A wider load could pass the end of their array.
template <class Value>
HWY_INLINE Vec2 gather2(const Value& value) {
  Aligned<glm::vec4> lanes;
  for (int lane = 0; lane < kLanes; ++lane) lanes[lane] = {value(lane), 0, 0};
  const Vec4 padded = gather4([&](int lane) { return &lanes[lane]; });
  return {padded.x, padded.y};
}

// Fills in the attributes that the shader's features ask for. `source` has read(an array of Mesh), which
// gives its corners; to_render and to_normal, which transform a direction and a normal; and handedness.
template <class Variant, class Source>
HWY_INLINE void interpolate(ShaderFor<Variant>& shader, const Source& source,
                            const TriangleVertices& vertices, const TrianglePoint& at,
                            typename ShaderFor<Variant>::Fragment& fragment) {
  const auto& features = shader.features;
  const Corners<Vec3>& normals = vertices.normals;
  const Vec3 normal = source.to_normal(blended(normals, at.weights));
  const Real inverse_length = inversesqrt(max(dot(normal, normal), 1e-36f));
  fragment.normal = normal * inverse_length;
  if (features.mirror || features.glass || features.pbr) {
    const Vec3 dx = source.to_normal(change(normals, at.weights_dx));
    const Vec3 dy = source.to_normal(change(normals, at.weights_dy));
    fragment.normal_derivative = sqrt(max(dot(dx, dx), dot(dy, dy))) * inverse_length;
  }
  if (features.maps) at.interpolate(vertices.uvs, fragment.uv);
  if (features.second_uvs) at.interpolate(source.read(&Mesh::second_uvs), fragment.second_uv);
  if (features.vertex_colors) fragment.color = blended(source.read(&Mesh::colors), at.weights);
  if (features.volume)
    fragment.stretch = dot(source.to_render(shader.unit(blended(normals, at.weights))), fragment.normal);
  if (features.tangents) {
    const Vec4 tangent = blended(source.read(&Mesh::tangents), at.weights);
    fragment.tangent = {source.to_render(shader.xyz(tangent)), tangent.w * source.handedness()};
  }
}

}  // namespace diorama::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
