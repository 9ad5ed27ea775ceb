// Draco and meshopt.
#pragma once

#include <map>

#include "formats/gltf/gltf_document.h"
#include "geometry/raw_mesh.h"

// The libraries undo the lossless steps. Steps in floating point are done here, because a
// distribution's build may fuse or approximate them, differently for each CPU.
namespace diorama {

// Folds a point of the square -1..1 onto the octahedron whose middle is +Z.
inline glm::vec3 octahedral_to_unit(const glm::dvec2& point) {
  const double z = 1 - std::abs(point.x) - std::abs(point.y);
  const double fold = std::max(-z, 0.0);
  return unit_or_zero(
      glm::dvec3(point.x - std::copysign(fold, point.x), point.y - std::copysign(fold, point.y), z));
}

// `settings` is a buffer view's EXT_meshopt_compression object.
Bytes decode_meshopt(std::string_view packed, const tinygltf::Value& settings, const Location& where);

struct DracoMesh {
  size_t vertex_count = 0;
  Buffer<uint32_t> indices;
  std::map<int, Buffer<glm::vec4>> attributes;  // by Draco's id; integers are not normalised
};

DracoMesh decode_draco(std::string_view packed, const Location& where);

}  // namespace diorama
