#include "prepare/summary.h"

#include <set>

#include "prepare/extent.h"
#include "prepare/layout.h"

namespace diorama {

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
  std::set<const Material*> seen;
  for (const MeshNode& node : flatten_meshes(scene)) {
    if (!node.shown || !has_model(*node.mesh)) continue;
    for (const PartUse& use : parts_of(node, assets.model(*node.mesh))) {
      if (seen.insert(&use.material).second) summary.materials.push_back(use.material.name);
    }
  }
  for (const auto& [source, texture] : assets.distinct_textures) {
    const std::string name = source->file.empty() ? source->named_at.key : source->file.string();
    summary.textures.push_back({name, texture->width, texture->height});
  }
  return summary;
}

}  // namespace diorama
