// A frame's draws as rays meet them: instances of meshes' BVHs, under a BVH of their own.
#pragma once

#include <array>
#include <map>
#include <memory>
#include <vector>

#include "backends/trace/bvh.h"
#include "backends/trace/rays.h"
#include "frame/frame.h"

namespace diorama::trace {

// What traversal reads of a draw.
struct Instance {
  glm::dmat4 local_from_render;
  const BvhNode* nodes;  // null if its triangles are loose
  const float* triangles;
  std::array<float, 2>
      distance_factors;  // of its front and back: below 1, they win over faces in their plane
  int32_t seen_by;       // kinds of ray
  int32_t stops;         // the kinds of shadow ray that it surely blocks
  int32_t culled_side;
  bool is_mirrored;  // its triangles are loose, and wound the other way than in its mesh
};

// What shading reads of it. The columns of the matrices are padded to 16 bytes.
struct InstanceShading {
  std::array<glm::vec4, 3> to_render;  // of directions; the first's w is the handedness
  std::array<glm::vec4, 3> to_normal;
  const Draw* draw;
  const Vertex* vertices;
  const uint32_t* indices;
};

// Hits that can be shaded in one vector.
struct MaterialGroup {
  const ShaderMaterial* material;
  glm::vec4 ramp_plane;
};

// Points into the frame and the cache that it was made from.
struct TraceScene {
  std::vector<Instance> instances;
  std::vector<InstanceShading> shading;
  std::vector<MaterialGroup> groups;
  // For sorting hits: 0 for kBlocked, 1 for kMissed, and then for each instance 2 more than its group's
  // index.
  std::vector<uint32_t> group_keys{0, 1};
  Bvh top;
  int stack_size = 0;
  float slack = 1;  // boxes are searched to this many times a hit's distance, for the distance factors
  bool has_glass = false;
  bool has_volumes = false;
  bool has_catcher = false;
};

// Builds a mesh's BVH once, and keeps it for as long as each frame uses it.
class BvhCache {
 public:
  TraceScene scene_of(const Frame& frame);

 private:
  // A transform that has no inverse is applied to the vertices, and is then part of the key.
  using Key =
      std::tuple<std::shared_ptr<const Mesh>, std::shared_ptr<const Buffer<uint32_t>>, std::array<double, 9>>;

  // Null for a draw whose triangles are to be loose.
  std::vector<const MeshBvh*> update(const std::vector<const Draw*>& draws);

  std::map<Key, MeshBvh> trees_;
};

}  // namespace diorama::trace
