#include "formats/gltf/gltf_nodes.h"

#include <algorithm>
#include <glm/gtc/type_ptr.hpp>

#include "base/contract.h"
#include "base/geometry.h"
#include "base/limits.h"
#include "base/math.h"
#include "formats/gltf/gltf_accessors.h"

namespace diorama {
namespace {

std::string node_key(size_t node) { return fmt::format("nodes.{}", node); }

const glm::dmat4& checked(const glm::dmat4& matrix, const GltfDocument& document, size_t node) {
  if (!is_drawable(matrix)) document.fail(node_key(node), "its transform is not finite");
  return matrix;
}

NodeTransform stated_transform(const GltfDocument& document, int index) {
  const tinygltf::Node& node = document.json.nodes[index];
  const std::string key = node_key(index);
  return {document.numbers<3>(node.translation, glm::dvec3(0), key + ".translation"),
          document.numbers<4>(node.rotation, {0, 0, 0, 1}, key + ".rotation"),
          document.numbers<3>(node.scale, glm::dvec3(1), key + ".scale")};
}

glm::dmat4 local_transform(const GltfDocument& document, int index) {
  const std::vector<double>& matrix = document.json.nodes[index].matrix;
  if (matrix.empty()) return stated_transform(document, index).matrix();
  DIORAMA_ASSERT(matrix.size() == 16);
  return glm::dmat4(glm::dmat4x3(glm::make_mat4(matrix.data())));  // affine
}

// The node's own, or else its mesh's; one for each target of the primitive that has the most.
std::vector<double> morph_weights(const GltfDocument& document, const tinygltf::Node& node) {
  if (node.mesh < 0 || node.mesh >= std::ssize(document.json.meshes)) return {};
  const tinygltf::Mesh& mesh = document.json.meshes[node.mesh];
  size_t count = 0;
  for (const tinygltf::Primitive& primitive : mesh.primitives)
    count = std::max(count, primitive.targets.size());
  std::vector<double> weights = node.weights.empty() ? mesh.weights : node.weights;
  weights.resize(count);
  return weights;
}

std::vector<int> find_parents(const GltfDocument& document) {
  const std::vector<tinygltf::Node>& nodes = document.json.nodes;
  std::vector<int> parents(nodes.size(), -1);
  for (int node = 0; node < std::ssize(nodes); ++node) {
    for (const int child : nodes[node].children) {
      const int parent = document.item(parents, child, "node", node_key(node) + ".children");
      if (parent >= 0 && parent != node) {
        document.fail(
            node_key(child),
            fmt::format(
                "it is a child of both node {} and node {}, but nodes must form a tree, with no cycle",
                parent, node));
      }
      parents[child] = node;
    }
  }
  return parents;
}

// The roots and all below them, each once, depth first.
std::vector<int> walk(const GltfDocument& document, const std::vector<int>& roots,
                      const std::string& referrer) {
  std::vector<int> order;
  std::vector<bool> seen(document.json.nodes.size());
  for (std::vector<int> pending(roots.rbegin(), roots.rend()); !pending.empty();) {
    const int node = pending.back();
    pending.pop_back();
    const std::vector<int>& children = document.item(document.json.nodes, node, "node", referrer).children;
    if (seen[node]) continue;
    seen[node] = true;
    order.push_back(node);
    pending.insert(pending.end(), children.rbegin(), children.rend());
  }
  return order;
}

Light convert_light(const GltfDocument& document, const tinygltf::Light& stated, const std::string& key) {
  constexpr double kBrightest = 1e15;
  Light light{.name = stated.name, .edge = SpotEdge::quadratic};
  if (stated.type == "directional") {
    light.type = LightType::directional;
  } else if (stated.type == "spot") {
    light.type = LightType::spot;
  } else if (stated.type != "point") {
    document.fail(key, fmt::format("\"{}\" is not a type of light", stated.type));
  }
  light.color = glm::clamp(document.numbers<3>(stated.color, Color(1), key), 0.0, kBrightest);
  light.intensity =
      std::clamp(stated.intensity, 0.0, kBrightest) / math::kPi;  // our 1 is an irradiance of pi
  if (stated.range > 0) light.range = stated.range;
  light.squares_range_window = false;
  light.outer_angle = std::clamp(stated.spot.outerConeAngle * kDegreesARadian, 0.0, 180.0);
  light.inner_angle = std::clamp(stated.spot.innerConeAngle * kDegreesARadian, 0.0, light.outer_angle);
  return light;
}

ModelCamera convert_camera(const GltfDocument& document, size_t index) {
  const tinygltf::Camera& stated = document.json.cameras[index];
  ModelCamera camera{.name = stated.name, .orthographic = stated.type == "orthographic"};
  if (camera.orthographic && stated.orthographic.ymag != 0)
    camera.height = 2 * std::abs(stated.orthographic.ymag);
  if (stated.perspective.yfov > 0) camera.fov = std::min(stated.perspective.yfov * kDegreesARadian, 179.0);
  const double aspect = camera.orthographic ? 2 * std::abs(stated.orthographic.xmag) / camera.height
                                            : stated.perspective.aspectRatio;
  if (aspect > 0) camera.aspect = std::min(aspect, 1e6);
  const double near = camera.orthographic ? stated.orthographic.znear : stated.perspective.znear;
  const double far = camera.orthographic ? stated.orthographic.zfar : stated.perspective.zfar;
  if (near > 0 || camera.orthographic) camera.near = near;
  if (far > std::max(near, 0.0)) camera.far = far;
  return camera;
}

}  // namespace

GltfNodes place_nodes(const GltfDocument& document) {
  const std::vector<int> parents = find_parents(document);
  std::vector<int> roots;
  for (int node = 0; node < std::ssize(parents); ++node) {
    if (parents[node] < 0) roots.push_back(node);
  }
  GltfNodes nodes{.worlds = std::vector<glm::dmat4>(parents.size(), glm::dmat4(0)),
                  .order = walk(document, roots, "nodes"),
                  .numbers = std::vector<int>(parents.size()),
                  .shown = {}};
  for (int number = 0; const int node : nodes.order) {
    nodes.numbers[node] = number++;
    const glm::dmat4 local = local_transform(document, node);
    nodes.worlds[node] =
        checked(parents[node] < 0 ? local : nodes.worlds[parents[node]] * local, document, node);
  }
  if (const auto unreached = std::ranges::find(nodes.worlds, glm::dmat4(0));
      unreached != nodes.worlds.end()) {
    document.fail(node_key(unreached - nodes.worlds.begin()), "its parents form a cycle");
  }
  if (document.json.scenes.empty()) {
    nodes.shown = nodes.order;
  } else {
    const int scene = std::max(document.json.defaultScene, 0);
    nodes.shown = walk(document, document.item(document.json.scenes, scene, "scene", "scene").nodes,
                       fmt::format("scenes.{}.nodes", scene));
  }
  return nodes;
}

std::vector<ModelNode> read_node_tree(const GltfDocument& document, const GltfNodes& nodes) {
  std::vector<ModelNode> tree(nodes.order.size());
  for (const int index : nodes.order) {
    const tinygltf::Node& node = document.json.nodes[index];
    tree[nodes.numbers[index]].name = node.name;
    for (const int child : node.children) tree[nodes.numbers[child]].parent = nodes.numbers[index];
  }
  return tree;
}

std::vector<glm::dmat4> read_instances(const GltfDocument& document, int node) {
  const tinygltf::Value& attributes =
      member(extension(document.json.nodes[node].extensions, "EXT_mesh_gpu_instancing"), "attributes");
  if (attributes.Keys().empty()) return {glm::dmat4(1)};
  const std::string key = node_key(node) + ".extensions.EXT_mesh_gpu_instancing";
  const size_t count =
      accessor_at(document, index_or(member(attributes, attributes.Keys()[0]), -1), key).count;
  if (count > limits::kMeshes) {
    document.fail(key, fmt::format("it has {} instances, and the limit is {}", count, limits::kMeshes));
  }
  const auto read = [&](const char* name, int components, const glm::vec4& otherwise) {
    const int accessor = index_or(member(attributes, name), -1);
    return accessor < 0 ? Buffer<glm::vec4>(count, otherwise)
                        : read_vectors(document, accessor, {0, count}, components, components, key);
  };
  const Buffer<glm::vec4> offsets = read("TRANSLATION", 3, glm::vec4(0));
  const Buffer<glm::vec4> turns = read("ROTATION", 4, {0, 0, 0, 1});
  const Buffer<glm::vec4> scales = read("SCALE", 3, glm::vec4(1));
  std::vector<glm::dmat4> instances(count);
  for (size_t i = 0; i < count; ++i) {
    const NodeTransform transform{glm::dvec3(offsets[i]), turns[i], glm::dvec3(scales[i])};
    instances[i] = checked(transform.matrix(), document, node);
  }
  return instances;
}

std::vector<RigNode> read_rig_nodes(const GltfDocument& document, const GltfNodes& nodes) {
  std::vector<RigNode> rig_nodes;
  rig_nodes.reserve(nodes.order.size());
  for (const int index : nodes.order) {
    const tinygltf::Node& node = document.json.nodes[index];
    const glm::dmat4 local = local_transform(document, index);
    // The specification forbids animating a node that has a matrix, but exporters do it.
    rig_nodes.push_back({local, node.matrix.empty() ? stated_transform(document, index) : decompose(local),
                         morph_weights(document, node)});
  }
  return rig_nodes;
}

Skin read_skin(const GltfDocument& document, const GltfNodes& nodes, int index, const std::string& referrer) {
  const tinygltf::Skin& stated = document.item(document.json.skins, index, "skin", referrer);
  const std::string key = fmt::format("skins.{}", index);
  if (stated.joints.empty()) document.fail(key, "it has no joints");
  Skin skin{.inverse_binds = std::vector(stated.joints.size(), glm::dmat4(1))};
  for (const int node : stated.joints) skin.joints.push_back(document.item(nodes.numbers, node, "node", key));
  if (stated.inverseBindMatrices < 0) return skin;
  const Buffer<glm::vec4> columns =
      read_vectors(document, stated.inverseBindMatrices, {0, skin.joints.size()}, 16, 16, key);
  for (size_t i = 0; i < skin.joints.size(); ++i)
    skin.inverse_binds[i] = {columns[4 * i], columns[4 * i + 1], columns[4 * i + 2], columns[4 * i + 3]};
  return skin;
}

int light_on(const GltfDocument& document, int node) {
  return index_or(member(extension(document.json.nodes[node].extensions, "KHR_lights_punctual"), "light"),
                  -1);
}

std::vector<ModelLight> read_lights(const GltfDocument& document, const GltfNodes& nodes) {
  std::vector<ModelLight> lights;
  for (const int node : nodes.shown) {
    const int index = light_on(document, node);
    if (index < 0) continue;
    Light light = convert_light(document, document.item(document.json.lights, index, "light", node_key(node)),
                                fmt::format("extensions.KHR_lights_punctual.lights.{}", index));
    place(light, nodes.worlds[node]);
    lights.push_back({std::move(light), nodes.numbers[node]});
  }
  if (lights.size() > limits::kLights) {
    document.fail(
        "", fmt::format("the model has {} lights, and the limit is {}", lights.size(), limits::kLights));
  }
  return lights;
}

std::vector<ModelCamera> read_cameras(const GltfDocument& document, const GltfNodes& nodes) {
  std::vector<ModelCamera> cameras(document.json.cameras.size());
  for (size_t i = 0; i < cameras.size(); ++i) cameras[i] = convert_camera(document, i);
  std::vector<bool> placed(cameras.size());
  for (const int index : nodes.shown) {
    const tinygltf::Node& node = document.json.nodes[index];
    if (node.camera < 0) continue;
    document.item(cameras, node.camera, "camera", node_key(index));
    if (placed[node.camera]) continue;
    placed[node.camera] = true;
    ModelCamera& camera = cameras[node.camera];
    if (camera.name.empty()) camera.name = node.name;
    camera.node = nodes.numbers[index];
    place(camera, nodes.worlds[index]);
  }
  return cameras;
}

}  // namespace diorama
