// Indexed geometry, ready to draw.
#pragma once

#include <cstdint>
#include <glm/glm.hpp>

#include "base/buffer.h"

namespace diorama {

// Both backends read this layout as it is: 32 bytes, two 128-bit loads.
struct Vertex {
  glm::vec3 position;  // finite
  glm::vec3 normal;    // unit length, or zero where Mesh::has_normals is false
  glm::vec2 uv;        // (0, 0) is the image's bottom left; finite
};
static_assert(sizeof(Vertex) == 32);

enum class Primitive { triangles, lines, points };

// Whether faces, edges or vertices are drawn.
enum class DrawMode { solid, wireframe, points };

constexpr size_t corners_of(Primitive primitive) {
  return primitive == Primitive::triangles ? 3 : primitive == Primitive::lines ? 2 : 1;
}

// Geometry with one material. Every vertex is used by an index, and every index is in range.
struct Mesh {
  Primitive primitive = Primitive::triangles;
  Buffer<Vertex> vertices;
  Buffer<uint32_t> indices;  // 3 a triangle, 2 a line, 1 a point; not empty

  // Each of these is empty, or has one entry a vertex.
  Buffer<glm::vec4> colors;    // linear, with alpha
  Buffer<glm::vec4> tangents;  // xyz along growing u; w * cross(normal, xyz) along growing v
  Buffer<glm::vec2> second_uvs;

  // Which edges of each triangle are the polygon's own, for wireframes: bit k is the edge from
  // corner k to the next. Empty means all of them.
  Buffer<uint8_t> outline_edges;

  bool has_normals = false;  // always true for triangles; lines and points without are unlit
  bool has_uvs = false;

  size_t primitive_count() const { return indices.size() / corners_of(primitive); }
};

// Whether all that is said above holds. It takes time in proportion to the mesh.
bool is_well_formed(const Mesh& mesh);

}  // namespace diorama
