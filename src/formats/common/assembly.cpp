#include "formats/common/assembly.h"
#include "image/texture.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <numeric>

#include "base/geometry.h"
#include "base/limits.h"
#include "base/math.h"
#include "base/parallel.h"
#include "geometry/triangulation.h"

namespace diorama {
namespace {

const char* name_of(Primitive primitive) {
  return primitive == Primitive::triangles ? "triangle" : primitive == Primitive::lines ? "line" : "point";
}

// Most colours were bytes once, and a table is much quicker than the formula.
float srgb_to_linear(float encoded) {
  const int level = static_cast<int>(encoded * 255 + 0.25F);
  return std::abs(encoded * 255 - level) < 1e-3F ? decode_texel(level, Encoding::srgb8).x
                                                 : math::srgb_to_linear(encoded);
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

void make_point_cloud(RawMesh& raw) {
  raw.primitive = Primitive::points;
  raw.corners.resize(raw.positions.size());
  std::iota(raw.corners.begin(), raw.corners.end(), 0U);
}

void decode_colors(Buffer<glm::vec4>& colors, bool keep_srgb) {
  constexpr float kSurelyAByte = 2;
  glm::vec4 scale(1);
  for (const glm::vec4& color : colors) {
    if (color.r >= kSurelyAByte || color.g >= kSurelyAByte || color.b >= kSurelyAByte)
      scale = {255, 255, 255, scale.a};
    if (color.a >= kSurelyAByte) scale.a = 255;
  }
  // Scanners that have no use for alpha leave it 0.
  const bool has_alpha = std::ranges::any_of(colors, [](const glm::vec4& color) { return color.a > 0; });
  for_each_index(colors.size(), [&](size_t i) {
    glm::vec4 color = is_finite(colors[i]) ? glm::clamp(colors[i] / scale, 0.0F, 1.0F) : glm::vec4(1);
    for (int channel = 0; channel < 3 && !keep_srgb; ++channel)
      color[channel] = srgb_to_linear(color[channel]);
    colors[i] = {glm::vec3(color), has_alpha ? color.a : 1};
  });
}

Material plain_material(bool has_vertex_colors) {
  Material material;
  if (has_vertex_colors) material.color = Color(1);
  return material;
}

void add_parts(Model& model, RawMesh raw, const glm::dvec3& origin, const Location& where,
               Diagnostics& warnings) {
  if (!raw.outline_edges.empty()) fix_concave_polygons(raw);
  if (const size_t dropped = drop_non_finite(raw); dropped > 0) {
    warn(warnings, where,
         fmt::format("left out {} {}{} with a NaN or infinite position", dropped, name_of(raw.primitive),
                     dropped == 1 ? "" : "s"));
  }
  if (raw.corners.empty()) return;

  const auto add_part = [&](Mesh& mesh, size_t material) {
    if (mesh.indices.empty()) return;
    model.parts.push_back(
        {std::make_shared<Mesh>(std::move(mesh)), static_cast<int>(material), translation(origin)});
  };
  const Buffer<uint32_t> materials = std::move(raw.materials);
  Mesh whole = build_mesh(std::move(raw));
  if (materials.empty()) return add_part(whole, 0);
  std::vector<Mesh> meshes = split_mesh(std::move(whole), materials, model.materials.size());
  for (size_t material = 0; material < meshes.size(); ++material) add_part(meshes[material], material);
}

}  // namespace diorama
