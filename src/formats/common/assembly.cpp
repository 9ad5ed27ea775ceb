#include "formats/common/assembly.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <numeric>

#include "base/geometry.h"
#include "base/limits.h"
#include "base/parallel.h"
#include "geometry/triangulation.h"

namespace diorama {
namespace {

const char* name_of(Primitive primitive) {
  return primitive == Primitive::triangles ? "triangle" : primitive == Primitive::lines ? "line" : "point";
}

}  // namespace

void check_primitive_count(Primitive primitive, uint64_t count, const Location& where) {
  const uint64_t limit = primitive == Primitive::triangles ? limits::kTriangles : limits::kPoints;
  if (count > limit) {
    fail_input(where,
               fmt::format("the model has {} {}s, and the limit is {}", count, name_of(primitive), limit));
  }
}

void check_vertex_count(uint64_t count, const Location& where) {
  if (count > limits::kVertices) {
    fail_input(where,
               fmt::format("the model has {} vertices, and the limit is {}", count, limits::kVertices));
  }
}

std::optional<glm::dvec3> far_origin(const RawMesh& raw, double sizes) {
  constexpr size_t kSamples = 1024;
  Bounds bounds;
  for (size_t i = 0; i < raw.corners.size(); i += raw.corners.size() / kSamples + 1) {
    const glm::vec3& position = raw.positions[raw.corners[i]];
    if (is_finite(position)) bounds.add(glm::dvec3(position));
  }
  if (bounds.empty() ||
      largest_component(glm::abs(bounds.center())) <= sizes * largest_component(bounds.size()))
    return std::nullopt;
  return bounds.center();
}

CenteredMesh read_centered(Diagnostics& warnings,
                           const std::function<RawMesh(const glm::dvec3& origin, Diagnostics&)>& read) {
  RawMesh raw = read(glm::dvec3(0), warnings);
  const std::optional<glm::dvec3> origin = far_origin(raw);
  if (!origin) return {std::move(raw)};
  raw = {};
  Diagnostics repeated;
  return {read(*origin, repeated), *origin};
}

glm::dvec3 set_centered_positions(RawMesh& raw, std::span<const glm::dvec3> positions) {
  const auto round_about = [&](const glm::dvec3& origin) {
    for_each_index(positions.size(), [&](size_t i) { raw.positions[i] = positions[i] - origin; });
    return origin;
  };
  raw.positions.resize(positions.size());
  round_about(glm::dvec3(0));
  const std::optional<glm::dvec3> origin = far_origin(raw);
  return origin ? round_about(*origin) : glm::dvec3(0);
}

void make_point_cloud(RawMesh& raw) {
  raw.primitive = Primitive::points;
  raw.corners.resize(raw.positions.size());
  std::iota(raw.corners.begin(), raw.corners.end(), 0U);
}

Material plain_material(bool has_vertex_colors) {
  Material material;
  if (has_vertex_colors) material.color = Color(1);
  return material;
}

void add_parts(Model& model, RawMesh raw, const glm::dvec3& origin, const Location& where,
               Diagnostics& warnings, std::span<const PartKey> keys) {
  if (!raw.outline_edges.empty()) fix_concave_polygons(raw);
  if (const size_t dropped = drop_non_finite(raw); dropped > 0) {
    warn(warnings, where,
         fmt::format("left out {} {}{} with a NaN or infinite position", dropped, name_of(raw.primitive),
                     dropped == 1 ? "" : "s"));
  }
  if (raw.corners.empty()) return;

  const auto add_part = [&](Mesh& mesh, size_t index) {
    if (mesh.indices.empty()) return;
    const PartKey key = keys.empty() ? PartKey{static_cast<int>(index)} : keys[index];
    model.parts.push_back(
        {std::make_shared<Mesh>(std::move(mesh)), key.material, translation(origin), key.node});
  };
  const Buffer<uint32_t> materials = std::move(raw.materials);
  Mesh whole = build_mesh(std::move(raw));
  if (materials.empty()) return add_part(whole, 0);
  std::vector<Mesh> meshes =
      split_mesh(std::move(whole), materials, keys.empty() ? model.materials.size() : keys.size());
  const auto first = std::ssize(model.parts);
  for (size_t index = 0; index < meshes.size(); ++index) add_part(meshes[index], index);
  // Depth ties go to the earlier part, so the order is the same with and without keys.
  std::ranges::stable_sort(model.parts.begin() + first, model.parts.end(), {}, &ModelPart::material);
}

}  // namespace diorama
