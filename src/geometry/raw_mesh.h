// Geometry as files have it, and the steps that turn it into a Mesh.
#pragma once

#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

#include "base/vectors.h"
#include "geometry/mesh.h"

namespace diorama {

constexpr uint32_t kNoIndex = UINT32_MAX;

template <class T>
struct Attribute {
  Buffer<T> values;          // empty: the surface has none
  Buffer<uint32_t> indices;  // one a corner, or kNoIndex; empty: there is one value a position
};

// Smoothing groups with a meaning of their own. Triangles of any other are smooth among themselves.
constexpr uint32_t kFlatGroup = 0;
constexpr uint32_t kCreasedGroup = UINT32_MAX;  // smooth up to a crease of 40 degrees

// Indices are in range. Values may be anything, NaN included.
struct RawMesh {
  Primitive primitive = Primitive::triangles;
  Buffer<glm::vec3> positions;
  Buffer<uint32_t> corners;      // indices of positions: 3 a triangle, 2 a line, 1 a point
  Attribute<glm::vec3> normals;  // a triangle's are computed where they are missing, zero or NaN
  Attribute<glm::vec2> uvs, second_uvs;
  Attribute<glm::vec4> colors, tangents;

  // Each of these is empty, or has one entry a primitive.
  Buffer<uint8_t> outline_edges;
  Buffer<uint32_t> materials;
  Buffer<uint32_t> smoothing_groups;
  uint32_t default_group = kCreasedGroup;  // when smoothing_groups is empty

  size_t primitive_count() const { return corners.size() / corners_of(primitive); }

  template <class T>
  T value_at(const Attribute<T>& attribute, size_t corner, const T& otherwise) const {
    if (attribute.values.empty()) return otherwise;
    const uint32_t index = attribute.indices.empty() ? corners[corner] : attribute.indices[corner];
    return index == kNoIndex ? otherwise : attribute.values[index];
  }

  // Calls `visit` with `corners` and with every attribute's indices that are in use.
  template <class Visit>
  void for_each_index_list(const Visit& visit) {
    for (Buffer<uint32_t>* list : {&corners, &normals.indices, &uvs.indices, &second_uvs.indices,
                                   &colors.indices, &tangents.indices}) {
      if (!list->empty()) visit(*list);
    }
  }
};

// Removes the primitives that touch a NaN or infinite position, and returns their number.
size_t drop_non_finite(RawMesh& raw);

// Gives each distinct corner a vertex, with normals. Positions in use must be finite.
// `materials` is ignored.
Mesh build_mesh(RawMesh raw);

// One mesh for each material index, empty for one that nothing uses. `materials` has one entry a
// primitive, each below `material_count`.
std::vector<Mesh> split_mesh(Mesh mesh, std::span<const uint32_t> materials, size_t material_count);

// A mesh of the listed vertices of `mesh`, with no indices yet.
Mesh gather_vertices(const Mesh& mesh, std::span<const uint32_t> vertices);

}  // namespace diorama
