// glTF's node tree, and the skins, lights and cameras on it.
#pragma once

#include "base/math.h"
#include "formats/gltf/gltf_document.h"
#include "model/rig.h"

namespace diorama {

constexpr double kDegreesARadian = 180 / math::kPi;

struct GltfNodes {
  std::vector<glm::dmat4> worlds;  // of every node, finite
  std::vector<int> order;          // every node, parents first: the order of Model::nodes
  std::vector<int> numbers;        // of every node, its place in `order`
  std::vector<int> shown;          // the default scene's nodes, parents first
};

// Throws unless the nodes form trees. They may be of any depth.
GltfNodes place_nodes(const GltfDocument& document);

std::vector<ModelNode> read_node_tree(const GltfDocument& document, const GltfNodes& nodes);

// The transforms of EXT_mesh_gpu_instancing within the node, or else the identity alone.
std::vector<glm::dmat4> read_instances(const GltfDocument& document, int node);

// In the order of Model::nodes.
std::vector<RigNode> read_rig_nodes(const GltfDocument& document, const GltfNodes& nodes);

Skin read_skin(const GltfDocument& document, const GltfNodes& nodes, int index, const std::string& referrer);

// The number in the file of the node's light, or -1.
int light_on(const GltfDocument& document, int node);

std::vector<ModelLight> read_lights(const GltfDocument& document, const GltfNodes& nodes);

// One for each of the file's cameras, where the first node that names it puts it.
std::vector<ModelCamera> read_cameras(const GltfDocument& document, const GltfNodes& nodes);

}  // namespace diorama
