#include "scene/hierarchy.h"

#include <fmt/format.h>
#include <unordered_map>

#include "base/contract.h"

namespace diorama {
namespace {

class MaterialLibrary {
 public:
  explicit MaterialLibrary(const Scene& scene) {
    for (const Material& material : scene.materials) by_name_.emplace(material.name, &material);
  }

  const Material* find(const std::optional<MaterialChoice>& choice, const Material* otherwise) const {
    if (!choice) return otherwise;
    if (const auto* own = std::get_if<Material>(&*choice)) return own;
    const auto named = by_name_.find(std::get<std::string>(*choice));
    DIORAMA_ASSERT(named != by_name_.end());
    return named->second;
  }

 private:
  std::unordered_map<std::string_view, const Material*> by_name_;
};

void add_nodes(const std::vector<SceneMesh>& meshes, int parent, const MaterialLibrary& library,
               std::vector<MeshNode>& nodes) {
  const MeshNode above = parent < 0 ? MeshNode{} : nodes[parent];
  for (const SceneMesh& mesh : meshes) {
    nodes.push_back(
        {&mesh, library.find(mesh.material, above.material), parent, above.shown && mesh.visible});
    std::vector<const MaterialEdit*>& tracks = nodes.back().material_tracks;
    if (!mesh.material) tracks = above.material_tracks;
    for (const MaterialEdit& own : mesh.material_tracks) tracks.push_back(&own);
    add_nodes(mesh.children, static_cast<int>(nodes.size()) - 1, library, nodes);
  }
}

void collect_names(const std::vector<SceneMesh>& meshes, const std::string& path,
                   std::vector<std::string>& names) {
  for (size_t index = 0; index < meshes.size(); ++index) {
    const std::string own = fmt::format("{}.{}", path, index);
    names.push_back(meshes[index].name.empty() ? own : meshes[index].name);
    collect_names(meshes[index].children, own + ".children", names);
  }
}

}  // namespace

std::vector<MeshNode> flatten_meshes(const Scene& scene) {
  std::vector<MeshNode> nodes;
  add_nodes(scene.meshes, -1, MaterialLibrary(scene), nodes);
  return nodes;
}

std::vector<std::string> mesh_names(const Scene& scene) {
  std::vector<std::string> names;
  collect_names(scene.meshes, "meshes", names);
  if (scene.ground) names.emplace_back("ground");
  return names;
}

const Material* ground_material(const Scene& scene) {
  return scene.ground && scene.ground->material ? MaterialLibrary(scene).find(scene.ground->material, nullptr)
                                                : nullptr;
}

}  // namespace diorama
