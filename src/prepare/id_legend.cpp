#include "prepare/id_legend.h"

#include <map>

#include "assets/model_changes.h"
#include "assets/scene_assets.h"

namespace diorama {
namespace {

// A node with no name takes that of its nearest ancestor, by which `hide` would reach it.
const std::string& part_name(const Model& model, int node, const std::string& otherwise) {
  while (node != kNoNode && model.nodes[node].name.empty()) node = model.nodes[node].parent;
  return node == kNoNode ? otherwise : model.nodes[node].name;
}

// Takes the surfaces in the order of their Draw::surface_id.
class LegendBuilder {
 public:
  LegendBuilder(const std::vector<std::string>& mesh_names, IdsBy by) : mesh_names_(mesh_names), by_(by) {
    if (by != IdsBy::mesh) return;
    for (const std::string& name : mesh_names) legend_.entries.push_back({name});
  }

  void add_part(size_t mesh, const MeshNode& node, const Model& model, const PartUse& use) {
    const std::string& mesh_name = mesh_names_[mesh];
    if (by_ == IdsBy::mesh) return legend_.ids.push_back(mesh + 1);
    if (by_ == IdsBy::part) {
      return add(parts_[{mesh, use.part.node}], {part_name(model, use.part.node, mesh_name), mesh_name});
    }
    // Meshes share a material's entry unless they edit it. Each shape has a default material of its own.
    const Material& material = node.material ? *node.material : use.in_file;
    const bool is_in_file = !node.material && !node.mesh->shape;
    const bool is_own = !node.mesh->edits.empty() || !(node.material || is_in_file);
    const std::string name = is_in_file ? edit_name(model, material) : material.name;
    add(materials_[{&material, is_own ? node.mesh : nullptr}], {name.empty() ? mesh_name : name});
  }

  // `material` may be null.
  void add_ground(const Material* material) {
    const std::string& name = mesh_names_.back();
    const size_t mesh = mesh_names_.size() - 1;
    if (by_ == IdsBy::mesh) return legend_.ids.push_back(mesh + 1);
    if (by_ == IdsBy::part) return add(parts_[{mesh, kNoNode}], {name, name});
    add(materials_[{material, nullptr}], {material && !material->name.empty() ? material->name : name});
  }

  IdLegend finish() { return std::move(legend_); }

 private:
  // `id` is 0 until its first surface comes.
  void add(uint32_t& id, IdLegend::Entry entry) {
    if (id == 0) {
      legend_.entries.push_back(std::move(entry));
      id = legend_.entries.size();
    }
    legend_.ids.push_back(id);
  }

  const std::vector<std::string>& mesh_names_;
  IdsBy by_;
  IdLegend legend_;
  std::map<std::pair<size_t, int>, uint32_t> parts_;
  std::map<std::pair<const Material*, const SceneMesh*>, uint32_t> materials_;
};

}  // namespace

IdLegend id_legend(const PreparedScene& prepared, IdsBy by) {
  LegendBuilder builder(prepared.summary.mesh_names, by);
  const std::vector<MeshNode> nodes = flatten_meshes(prepared.scene);
  for (size_t mesh = 0; mesh < nodes.size(); ++mesh) {
    const MeshNode& node = nodes[mesh];
    if (!node.shown || !has_model(*node.mesh)) continue;
    const Model& model = prepared.assets->model(*node.mesh);
    std::deque<Material> edited;
    for (const PartUse& use : parts_of(node, model, edited)) builder.add_part(mesh, node, model, use);
  }
  if (prepared.scene.ground) builder.add_ground(ground_material(prepared.scene));
  return builder.finish();
}

}  // namespace diorama
