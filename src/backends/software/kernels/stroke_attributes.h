// Stage 3 for lines and points: what a mesh of their quads would hold at the corners of one triangle a lane.
#pragma once

#include "backends/software/kernels/stroke_quads.h"

HWY_BEFORE_NAMESPACE();
namespace diorama::software::HWY_NAMESPACE {

// Gives a triangle's corners the values of its stroke's ends.
class StrokeEnds {
 public:
  std::array<Aligned<int32_t>, 2> vertices;  // at the start and the stop

  HWY_INLINE StrokeEnds(const Strokes& strokes, const Quads& quads, Mask is_second)
      : is_second_(is_second), quads_(quads), is_line_(strokes.ends != nullptr) {
    if (!is_line_) {
      vertices[0] = quads.vertices[0];
      return;
    }
    const Mask is_reversed = load(quads.reversals.data()) > 0.0f;
    const Int first = load(quads.vertices[0].data());
    const Int second = load(quads.vertices[1].data());
    vertices = {each_lane(pick(is_reversed, second, first)), each_lane(pick(is_reversed, first, second))};
  }

  // read(vertices) gives four numbers for each.
  template <class Read>
  HWY_INLINE Corners<Vec4> corners(const Read& read) const {
    std::array<Vec4, 2> ends;
    for (int end = 0; end < (is_line_ ? 2 : 1); ++end) ends[end] = read(vertices[end]);
    return is_line_ ? along_lines(ends[0], ends[1]) : Corners<Vec4>{ends[0], ends[0], ends[0]};
  }

 private:
  HWY_INLINE static Vec4 either(Mask mask, const Vec4& yes, const Vec4& no) {
    return {select(mask, yes.x, no.x), select(mask, yes.y, no.y), select(mask, yes.z, no.z),
            select(mask, yes.w, no.w)};
  }

  HWY_NOINLINE Corners<Vec4> along_lines(const Vec4& from, const Vec4& to) const {
    const Real near = load(quads_.near_cuts.data());
    const Real far = load(quads_.far_cuts.data());
    const Vec4 start = either(near >= 0.0f, from * (1.0f - near) + to * near, from);
    const Vec4 stop = either(far >= 0.0f, start * (1.0f - far) + to * far, to);
    return {start, either(is_second_, stop, start), stop};
  }

  Mask is_second_;
  const Quads& quads_;
  bool is_line_;
};

// Sets what the material's features read.
inline HWY_NOINLINE void read_strokes(const PlacedCall& call, const int32_t* ids, TriangleVertices& at,
                                      Corners<Vec4>& colors, Corners<Vec2>& second_uvs) {
  const MaterialFeatures& features = call.call.draw->material->features;
  const Strokes& strokes = *call.strokes;
  const Mesh& mesh = *strokes.mesh;
  const Mask is_second = is_second_triangle(call, load(ids));
  const Quads quads(strokes, quad_numbers(call, load(ids)));
  at.positions = quads.triangles(is_second);

  using Vertices = Aligned<int32_t>;
  const StrokeEnds ends(strokes, quads, is_second);
  const Corners<Vec4> normals = ends.corners([&](const Vertices& vertices) HWY_ATTR {
    if (!mesh.has_normals) return Vec4(vec4(0));
    const Vec4 given = gather4([&](int lane) { return &mesh.vertices[vertices[lane]].normal; });
    const Vec3 normal = transform(strokes.to_normal, {given.x, given.y, given.z});
    const Real length = sqrt(dot(normal, normal));
    return Vec4(select(length > 0.0f, Vec3(normal.x / length, normal.y / length, normal.z / length), normal),
                0.0f);
  });
  for (int corner = 0; corner < 3; ++corner)
    at.normals[corner] = {normals[corner].x, normals[corner].y, normals[corner].z};

  if (features.vertex_colors) {
    colors = ends.corners([&](const Vertices& vertices)
                              HWY_ATTR { return gather4(mesh.colors.data(), vertices); });
  }
  if (!features.maps) return;
  const Corners<Vec4> uvs = ends.corners([&](const Vertices& vertices) HWY_ATTR {
    Aligned<glm::vec4> both;
    for (int lane = 0; lane < kLanes; ++lane) {
      both[lane] = {mesh.vertices[vertices[lane]].uv,
                    features.second_uvs ? mesh.second_uvs[vertices[lane]] : vec2(0)};
    }
    return gather4([&](int lane) { return &both[lane]; });
  });
  for (int corner = 0; corner < 3; ++corner) {
    at.uvs[corner] = {uvs[corner].x, uvs[corner].y};
    second_uvs[corner] = {uvs[corner].z, uvs[corner].w};
  }
}

// Exposed radiance and opacity where PlacedCall::has_plain_points: no quad is needed. The first vector
// of ids is shaded, and the last may be read past its end.
inline HWY_NOINLINE Vec4 shade_plain_points(Shader& shader, const PlacedCall& call,
                                            std::span<const int32_t> ids) {
  constexpr size_t kAhead = 2 * kLanes;
  Shader::Fragment fragment;
  fragment.color = Vec4(vec4(1));
  if (shader.features.vertex_colors) {
    const glm::vec4* colors = call.strokes->mesh->colors.data();
    const auto points = [&](size_t first) HWY_ATTR {
      return each_lane(shift_right_by(quad_numbers(call, load(&ids[first])), call.strokes->fan_bits));
    };
    if (ids.size() > kAhead) prefetch_each(colors, points(kAhead));
    fragment.color = gather4(colors, points(0));
  }
  const Vec3 anywhere(1.0f);
  return {shader.expose(shader.shade_vertex(anywhere, anywhere, fragment.color)),
          shader.opacity(fragment, Vec4(vec4(1)))};
}

}  // namespace diorama::software::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
