#include "assets/scene_assets.h"

#include <tbb/parallel_for.h>
#include <tbb/parallel_for_each.h>
#include <algorithm>
#include <set>

namespace diorama {
namespace {

void add_once(Diagnostics& all, const Diagnostic& diagnostic) {
  if (std::ranges::find(all, diagnostic) == all.end()) all.push_back(diagnostic);
}

// Calls load(i) for each i below `count`, in parallel. Returns what each call threw.
template <class Load>
std::vector<Diagnostics> load_all(size_t count, const Load& load) {
  std::vector<Diagnostics> problems(count);
  tbb::parallel_for(size_t{0}, count, [&](size_t index) {
    try {
      load(index);
    } catch (const Error& error) {
      problems[index] = error.diagnostics();
    }
  });
  return problems;
}

TextureRequest texture_request(const Material& material, MapSlot slot, ColorSpace space) {
  const bool is_srgb = kMapSlots[slot].content == MapContent::color && space == ColorSpace::srgb;
  return {material.map(slot).image, is_srgb ? Encoding::srgb8 : Encoding::linear8,
          slot == kBaseColorMap && material.alpha_mode != AlphaMode::opaque};
}

void load_models(const std::vector<MeshNode>& nodes, AssetCache& cache, SceneAssets& assets,
                 Diagnostics& warnings) {
  std::vector<std::pair<const SceneMesh*, std::shared_ptr<const LoadedModel>*>> firsts;
  for (const MeshNode& node : nodes) {
    const SceneMesh* mesh = node.mesh;
    if (!has_model(*mesh)) continue;
    const auto [entry, is_new] = assets.models.try_emplace({mesh->file, mesh->shape});
    if (is_new) firsts.emplace_back(mesh, &entry->second);
  }
  const auto problems = load_all(firsts.size(), [&](size_t index) {
    *firsts[index].second = cache.model(*firsts[index].first, assets.space);
  });
  Diagnostics errors;
  for (size_t index = 0; index < firsts.size(); ++index) {
    errors.insert(errors.end(), problems[index].begin(), problems[index].end());
    const std::shared_ptr<const LoadedModel>& loaded = *firsts[index].second;
    if (loaded) warnings.insert(warnings.end(), loaded->warnings.begin(), loaded->warnings.end());
  }
  if (!errors.empty()) throw Error(Fault::input, std::move(errors));
}

// Returns whether the material has any map.
bool want_textures(const Material& material, SceneAssets& assets, std::vector<TextureRequest>& wanted) {
  bool has_any = false;
  for (const auto& [slot, map] : material.maps) {
    if (!material.has_map(slot)) continue;
    has_any = true;
    const TextureRequest request = texture_request(material, slot, assets.space);
    if (assets.textures.try_emplace(request).second) wanted.push_back(request);
  }
  return has_any;
}

void want_parts(const MeshNode& node, SceneAssets& assets, std::vector<TextureRequest>& wanted,
                Diagnostics& warnings) {
  bool lacks_uvs = false;
  for (const PartUse& use : parts_of(node, assets.model(*node.mesh))) {
    assets.meshes.try_emplace(use.mesh_request());
    lacks_uvs |= want_textures(use.material, assets, wanted) && !use.part.mesh->has_uvs;
  }
  if (!lacks_uvs) return;
  add_once(warnings,
           {Severity::warning, node.material ? node.mesh->where : Location{.file = node.mesh->file.string()},
            "some of the mesh has no texture coordinates, and is drawn without its material's maps"});
}

void load_textures(const std::vector<TextureRequest>& wanted, AssetCache& cache, SceneAssets& assets,
                   Diagnostics& warnings) {
  // Many materials may name one file. Its first request loads it, and the rest then find it cached.
  std::set<std::tuple<std::filesystem::path, Encoding, bool>> files;
  std::vector<size_t> first_uses;
  std::vector<size_t> later_uses;
  for (size_t index = 0; index < wanted.size(); ++index) {
    const auto& [source, encoding, uses_alpha] = wanted[index];
    const bool is_first = source->file.empty() || files.emplace(source->file, encoding, uses_alpha).second;
    (is_first ? first_uses : later_uses).push_back(index);
  }
  Diagnostics errors;
  std::set<const Texture*> seen;
  for (const std::vector<size_t>& uses : {first_uses, later_uses}) {
    const auto problems = load_all(uses.size(), [&](size_t use) {
      assets.textures.at(wanted[uses[use]]) = cache.texture(wanted[uses[use]]);
    });
    for (size_t use = 0; use < uses.size(); ++use) {
      const ImageSource& source = *wanted[uses[use]].source;
      const LoadedTexture* loaded = assets.textures.at(wanted[uses[use]]).get();
      for (const Diagnostic& problem : problems[use]) add_once(errors, problem);
      if (!loaded) continue;
      if (loaded->damage.empty() && seen.insert(&loaded->texture).second)
        assets.distinct_textures.emplace_back(&source, &loaded->texture);
      for (const Diagnostic& problem : loaded->damage) {
        if (source.required) {
          add_once(errors, problem);
        } else {
          add_once(warnings,
                   {Severity::warning, problem.where, problem.message + "; drawing without this texture"});
        }
      }
    }
  }
  if (!errors.empty()) throw Error(Fault::input, std::move(errors));
}

}  // namespace

DrawMode PartUse::mode() const {
  if (part.mesh->primitive == Primitive::points || owner.draw == DrawMode::points) return DrawMode::points;
  return part.mesh->primitive == Primitive::lines ? DrawMode::wireframe : owner.draw;
}

MeshRequest PartUse::mesh_request() const {
  const Mesh& mesh = *part.mesh;
  if (mesh.primitive != Primitive::triangles) return {.source = part.mesh};
  const bool tangents = material.has_map(kNormalMap) && mesh.has_uvs && mode() == DrawMode::solid;
  return {part.mesh, owner.normals, tangents,
          tangents && material.map(kNormalMap).second_uvs && !mesh.second_uvs.empty()};
}

std::vector<PartUse> parts_of(const MeshNode& node, const Model& model) {
  std::vector<PartUse> parts;
  parts.reserve(model.parts.size());
  for (const ModelPart& part : model.parts)
    parts.push_back({*node.mesh, part, node.material ? *node.material : model.materials[part.material]});
  return parts;
}

std::shared_ptr<const Texture> SceneAssets::texture(const Material& material, MapSlot slot) const {
  if (!material.has_map(slot)) return nullptr;
  const std::shared_ptr<const LoadedTexture>& loaded = textures.at(texture_request(material, slot, space));
  return loaded->damage.empty() ? std::shared_ptr<const Texture>(loaded, &loaded->texture) : nullptr;
}

SceneAssets load_scene_assets(const Scene& scene, AssetCache& cache, Diagnostics& warnings) {
  SceneAssets assets{.space = scene.output.color_space};
  const std::vector<MeshNode> nodes = flatten_meshes(scene);
  load_models(nodes, cache, assets, warnings);

  std::vector<TextureRequest> wanted;
  for (const MeshNode& node : nodes) {
    if (node.shown && has_model(*node.mesh)) want_parts(node, assets, wanted, warnings);
  }
  if (const Material* ground = ground_material(scene)) want_textures(*ground, assets, wanted);

  tbb::parallel_for_each(assets.meshes, [&](auto& entry) { entry.second = cache.mesh(entry.first); });
  load_textures(wanted, cache, assets, warnings);
  return assets;
}

}  // namespace diorama
