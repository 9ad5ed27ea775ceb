// The geometry of a glTF primitive.
#pragma once

#include <span>

#include "formats/gltf/gltf_document.h"
#include "geometry/deformable_mesh.h"
#include "geometry/raw_mesh.h"

namespace diorama {

// A primitive in the pose that a node gives it.
struct GltfPrimitive {
  const tinygltf::Primitive* stated = nullptr;
  std::string key{};
  int second_uv_set = 0;
  std::vector<double> morph_weights{};
  std::span<const glm::dmat4> joints{};  // each times its inverse bind matrix; empty without a skin
  bool at_rest =
      false;  // for posing later: it has no morph weights, and only the number of its joints counts
};

struct PrimitiveCount {
  Primitive primitive;
  uint64_t count;
};

// From the accessors' counts alone, so that limits can be checked before any data is read.
PrimitiveCount count_primitives(const GltfDocument& document, const GltfPrimitive& primitive);

// Thread-safe. UVs are turned to run upwards.
RawMesh read_raw_mesh(const GltfDocument& document, const GltfPrimitive& primitive);

// Likewise, for a primitive at rest. Null if it has nothing to draw.
std::shared_ptr<const DeformableMesh> read_deformable_mesh(const GltfDocument& document,
                                                           const GltfPrimitive& primitive);

}  // namespace diorama
