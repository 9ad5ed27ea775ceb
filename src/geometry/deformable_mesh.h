// A mesh at rest, with the skin weights and morph targets that change its shape.
#pragma once

#include <array>
#include <memory>
#include <span>
#include <vector>

#include "geometry/mesh.h"

// A "point" is a vertex as the file numbers it. A Mesh may split a point, or join several.
namespace diorama {

struct Influence {
  uint32_t joint;
  float weight;  // positive; a point's weights need not add up to 1
};

// The joints that move each point: at least one, and any number.
struct SkinWeights {
  Buffer<uint32_t> starts;  // into `influences`, one a point and one more; empty without a skin
  Buffer<Influence> influences;

  std::span<const Influence> of(size_t point) const {
    return {influences.data() + starts[point], influences.data() + starts[point + 1]};
  }
};

// What a morph target adds to one attribute at full weight. Most targets move few points.
struct Displacements {
  Buffer<uint32_t> points;  // rising
  Buffer<glm::vec4> moves;  // one for each of them; finite
};

struct MorphTarget {
  Displacements positions, normals, tangents, uvs, second_uvs, colors;
};

struct DeformableMesh {
  std::shared_ptr<const Mesh> rest;  // in the bind pose, with every morph weight 0
  Buffer<uint32_t> corner_points;    // the point at each of rest's indices
  size_t point_count = 0;
  bool has_own_normals = false;  // else its triangles are flat
  SkinWeights skin;
  std::vector<MorphTarget> targets;
};

// For each joint, whether its matrix mirrors. Empty if none does.
std::vector<bool> find_mirroring(std::span<const glm::dmat4> joints);

// Whether most of a point's weight is on joints that mirror.
bool is_mirrored(std::span<const Influence> influences, const std::vector<bool>& mirroring);

// Reverses the triangles that have two or three mirrored vertices, so that their front stays outside.
void rewind_mirrored(std::span<uint32_t> indices, std::span<const uint8_t> is_mirrored);

}  // namespace diorama
