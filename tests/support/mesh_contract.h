#pragma once

#include <algorithm>
#include <string_view>
#include <vector>

#include "geometry/raw_mesh.h"
#include "model/model.h"

namespace diorama::test {

// The first promise of model/mesh.h that `mesh` breaks, or nothing.
inline std::string_view broken_promise(const Mesh& mesh) {
  const size_t count = mesh.vertices.size();
  if (mesh.indices.empty() || mesh.indices.size() % corners_of(mesh.primitive) != 0)
    return "whole primitives";
  if (std::ranges::max(mesh.indices) >= count) return "indices in range";
  std::vector<bool> used(count);
  for (const uint32_t index : mesh.indices) used[index] = true;
  if (std::ranges::count(used, false) > 0) return "every vertex used";
  for (const size_t size : {mesh.colors.size(), mesh.tangents.size(), mesh.second_uvs.size()}) {
    if (size != 0 && size != count) return "one attribute a vertex";
  }
  if (!mesh.outline_edges.empty() && mesh.outline_edges.size() != mesh.primitive_count())
    return "one outline a triangle";
  if (mesh.primitive == Primitive::triangles && !mesh.has_normals) return "triangles with normals";
  for (const Vertex& vertex : mesh.vertices) {
    if (!is_finite(vertex.position) || !is_finite(vertex.uv)) return "finite vertices";
    if (!(std::abs(glm::length(vertex.normal) - (mesh.has_normals ? 1 : 0)) < 1e-5)) return "unit normals";
  }
  const auto finite = [](const auto& value) { return is_finite(value); };
  const bool all_finite = std::ranges::all_of(mesh.colors, finite) &&
                          std::ranges::all_of(mesh.tangents, finite) &&
                          std::ranges::all_of(mesh.second_uvs, finite);
  return all_finite ? "" : "finite attributes";
}

inline std::string_view broken_promise(const Model& model) {
  for (const ModelPart& part : model.parts) {
    if (part.material < 0 || part.material >= std::ssize(model.materials)) return "materials in range";
    if (!is_finite(part.transform * glm::dvec4(1))) return "finite transforms";
    if (const std::string_view broken = broken_promise(*part.mesh); !broken.empty()) return broken;
  }
  return "";
}

}  // namespace diorama::test
