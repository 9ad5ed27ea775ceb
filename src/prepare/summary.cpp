#include "prepare/summary.h"

#include <algorithm>
#include <set>

#include "assets/model_changes.h"
#include "model/parts.h"
#include "prepare/extent.h"
#include "prepare/layout.h"

namespace diorama {
namespace {

// Keeps the first of each name.
void remove_repeats(std::vector<std::string>& names) {
  std::set<std::string> seen;
  std::erase_if(names, [&](const std::string& name) { return !seen.insert(name).second; });
}

void add_names_in_models(const Scene& scene, const SceneAssets& assets, Summary& summary) {
  std::set<const Material*> materials;
  std::set<const Model*> models;
  for (const MeshNode& node : flatten_meshes(scene)) {
    if (!node.shown || !has_model(*node.mesh)) continue;
    const Model& model = assets.model(*node.mesh);
    std::deque<Material> edited;
    for (const PartUse& use : parts_of(node, model, edited)) {
      const Material& unedited = node.material ? *node.material : use.in_file;
      if (!materials.insert(&unedited).second) continue;
      summary.materials.push_back(unedited.name);
      summary.edit_names.push_back(node.material ? "" : edit_name(model, use.in_file));
    }
    if (!models.insert(&model).second) continue;
    std::ranges::copy(model.variants, std::back_inserter(summary.variants));
    for (size_t clip = 0; clip < model.clips.size(); ++clip)
      summary.clips.push_back({model.clips[clip], clip});
    std::ranges::move(part_names(model), std::back_inserter(summary.parts));
  }
  if (models.size() == 1) return;  // a variant's place in the list is then its index
  remove_repeats(summary.variants);
  remove_repeats(summary.parts);
}

}  // namespace

Summary summarize(const Scene& scene, const SceneAssets& assets, const Layout& layout) {
  Summary summary{
      .lights = static_cast<int>(layout.lights.size() + (scene.lights ? scene.lights->size() : 0)),
      .bounds = Extent(layout.draws).bounds(),
      .mesh_names = mesh_names(scene)};
  for (const Draw& draw : layout.draws) {
    const Primitive primitive = draw.mesh->primitive;
    (primitive == Primitive::triangles ? summary.triangles
     : primitive == Primitive::lines   ? summary.lines
                                     : summary.points) += static_cast<int64_t>(draw.mesh->primitive_count());
  }
  add_names_in_models(scene, assets, summary);
  if (layout.cameras) {
    for (const ModelCamera& camera : *layout.cameras) summary.cameras.push_back(camera.name);
  }
  for (const auto& [source, texture] : assets.distinct_textures) {
    const std::string name = source->file.empty() ? source->named_at.key : source->file.string();
    summary.textures.push_back({name, texture->width, texture->height});
  }
  return summary;
}

}  // namespace diorama
