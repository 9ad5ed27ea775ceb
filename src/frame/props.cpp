#include "frame/props.h"

#include <tbb/parallel_for.h>
#include <tbb/parallel_for_each.h>

#include <algorithm>
#include <set>

#include "frame/blocks.h"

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

void collect_models(const std::vector<SceneMesh>& meshes, std::vector<const SceneMesh*>& found) {
  for (const SceneMesh& mesh : meshes) {
    if (has_model(mesh)) found.push_back(&mesh);
    collect_models(mesh.children, found);
  }
}

bool has_maps(const Material& material) {
  for (int slot = 0; slot < shader::kMapCount; ++slot) {
    if (map_of(material, slot).image) return true;
  }
  return false;
}

}  // namespace

DrawMode PartUse::mode() const {
  if (part.mesh->primitive == Primitive::points || owner.draw == DrawMode::points) return DrawMode::points;
  return part.mesh->primitive == Primitive::lines ? DrawMode::wireframe : owner.draw;
}

MeshRequest PartUse::mesh_request() const {
  const Mesh& mesh = *part.mesh;
  if (mesh.primitive != Primitive::triangles) return {.source = part.mesh};
  const bool tangents = material.normal_map.image && mesh.has_uvs && mode() == DrawMode::solid;
  return {part.mesh, owner.normals, tangents,
          tangents && material.normal_map.second_uvs && !mesh.second_uvs.empty()};
}

const TextureMap& map_of(const Material& material, int slot) {
  static const TextureMap none;
  const bool is_pbr = material.type == MaterialType::pbr;
  switch (slot) {
    case shader::kBaseMap:
      return material.texture;
    case shader::kEmissiveMap:
      return material.emissive_map;
    case shader::kNormalMap:
      return material.normal_map;
    case shader::kFinishMap:
      return is_pbr ? material.metallic_roughness_map : material.specular_map;
    default:
      return is_pbr ? material.occlusion_map : none;
  }
}

const Material& resolve(const MaterialChoice& choice, const Scene& scene) {
  if (const auto* own = std::get_if<Material>(&choice)) return *own;
  return *std::ranges::find(scene.materials, std::get<std::string>(choice), &Material::name);
}

Props::Props(const Scene& scene, Assets& assets, Diagnostics& warnings) : space_(scene.output.color_space) {
  std::vector<const SceneMesh*> meshes;
  collect_models(scene.meshes, meshes);
  load_models(meshes, assets, warnings);

  std::vector<TextureRequest> wanted;
  for (const SceneMesh& mesh : scene.meshes) want_parts(scene, mesh, nullptr, wanted, warnings);
  if (scene.ground && scene.ground->material) want_textures(resolve(*scene.ground->material, scene), wanted);
  tbb::parallel_for_each(meshes_, [&](auto& entry) { entry.second = assets.mesh(entry.first); });
  load_textures(wanted, assets, warnings);
}

const Model& Props::model(const SceneMesh& mesh) const { return models_.at({mesh.file, mesh.shape})->model; }

std::shared_ptr<const Texture> Props::texture(const Material& material, int slot) const {
  if (!map_of(material, slot).image) return nullptr;
  const std::shared_ptr<const LoadedTexture>& loaded = textures_.at(texture_request(material, slot));
  return loaded->damage.empty() ? std::shared_ptr<const Texture>(loaded, &loaded->texture) : nullptr;
}

TextureRequest Props::texture_request(const Material& material, int slot) const {
  const bool is_color = slot == shader::kBaseMap || slot == shader::kEmissiveMap ||
                        (slot == shader::kFinishMap && material.type != MaterialType::pbr);
  return {map_of(material, slot).image,
          is_color && space_ == ColorSpace::srgb ? Encoding::srgb8 : Encoding::linear8,
          slot == shader::kBaseMap && material.alpha_mode != AlphaMode::opaque};
}

void Props::load_models(const std::vector<const SceneMesh*>& meshes, Assets& assets, Diagnostics& warnings) {
  std::vector<std::pair<const SceneMesh*, std::shared_ptr<const LoadedModel>*>> firsts;
  for (const SceneMesh* mesh : meshes) {
    const auto [entry, is_new] = models_.try_emplace({mesh->file, mesh->shape});
    if (is_new) firsts.emplace_back(mesh, &entry->second);
  }
  const auto problems = load_all(firsts.size(), [&](size_t index) {
    *firsts[index].second = assets.model(*firsts[index].first, space_);
  });
  Diagnostics errors;
  for (size_t index = 0; index < firsts.size(); ++index) {
    errors.insert(errors.end(), problems[index].begin(), problems[index].end());
    const std::shared_ptr<const LoadedModel>& loaded = *firsts[index].second;
    if (loaded) warnings.insert(warnings.end(), loaded->warnings.begin(), loaded->warnings.end());
  }
  if (!errors.empty()) throw Error(Fault::input, std::move(errors));
}

void Props::want_textures(const Material& material, std::vector<TextureRequest>& wanted) {
  for (int slot = 0; slot < shader::kMapCount; ++slot) {
    if (!map_of(material, slot).image) continue;
    const TextureRequest request = texture_request(material, slot);
    if (textures_.try_emplace(request).second) wanted.push_back(request);
  }
}

void Props::want_parts(const Scene& scene, const SceneMesh& mesh, const Material* inherited,
                       std::vector<TextureRequest>& wanted, Diagnostics& warnings) {
  if (!mesh.visible) return;
  const Material* chosen = mesh.material ? &resolve(*mesh.material, scene) : inherited;
  if (has_model(mesh)) {
    const Model& source = model(mesh);
    bool lacks_uvs = false;
    for (const ModelPart& part : source.parts) {
      const PartUse use{mesh, part, chosen ? *chosen : source.materials[part.material]};
      meshes_.try_emplace(use.mesh_request());
      want_textures(use.material, wanted);
      lacks_uvs |= !part.mesh->has_uvs && has_maps(use.material);
    }
    if (lacks_uvs) {
      const Location where = chosen ? mesh.where : Location{.file = mesh.file.string()};
      add_once(warnings,
               {Severity::warning, where,
                "some of the mesh has no texture coordinates, and is drawn without its material's maps"});
    }
  }
  for (const SceneMesh& child : mesh.children) want_parts(scene, child, chosen, wanted, warnings);
}

void Props::load_textures(const std::vector<TextureRequest>& wanted, Assets& assets, Diagnostics& warnings) {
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
      textures_.at(wanted[uses[use]]) = assets.texture(wanted[uses[use]]);
    });
    for (size_t use = 0; use < uses.size(); ++use) {
      const ImageSource& source = *wanted[uses[use]].source;
      const LoadedTexture* loaded = textures_.at(wanted[uses[use]]).get();
      for (const Diagnostic& problem : problems[use]) add_once(errors, problem);
      if (!loaded) continue;
      if (loaded->damage.empty() && seen.insert(&loaded->texture).second)
        listed_.emplace_back(&source, &loaded->texture);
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

}  // namespace diorama
