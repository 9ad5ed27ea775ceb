// The steps that every reader ends with.
#pragma once

#include <functional>
#include <optional>
#include <span>

#include "formats/format.h"
#include "geometry/raw_mesh.h"

namespace diorama {

// Throw an input error that names the limit in base/limits.h.
void check_primitive_count(Primitive primitive, uint64_t count, const Location& where);
void check_vertex_count(uint64_t count, const Location& where);

// The surface's middle, if that lies more than `sizes` times its size from the origin, where floats
// blur it: at 64, six of their 24 bits are lost. A reader then subtracts it before rounding to float.
std::optional<glm::dvec3> far_origin(const RawMesh& raw, double sizes = 64);

struct CenteredMesh {
  RawMesh raw;
  glm::dvec3 origin{0};
};

// Calls `read` once, and again if its result has a far_origin. It warns once.
CenteredMesh read_centered(Diagnostics& warnings,
                           const std::function<RawMesh(const glm::dvec3& origin, Diagnostics&)>& read);

// Rounds `positions` to those of `raw`, less the origin that it returns: zero, or their far_origin.
glm::dvec3 set_centered_positions(RawMesh& raw, std::span<const glm::dvec3> positions);

// Makes a point of every position.
void make_point_cloud(RawMesh& raw);

// For geometry that names no material. It leaves vertex colours as they are.
Material plain_material(bool has_vertex_colors);

struct PartKey {
  int material = 0;
  int node = kNoNode;

  auto operator<=>(const PartKey&) const = default;
};

// Adds a part for each material that the surface uses; one that lists none uses the first. With `keys`,
// RawMesh::materials are indices into those, and each gets a part.
// Primitives with NaN or infinite positions are dropped with a warning at `where`.
void add_parts(Model& model, RawMesh raw, const glm::dvec3& origin, const Location& where,
               Diagnostics& warnings, std::span<const PartKey> keys = {});

}  // namespace diorama
