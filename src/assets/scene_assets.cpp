#include "assets/scene_assets.h"

#include <fmt/core.h>
#include <tbb/parallel_for.h>
#include <tbb/parallel_for_each.h>
#include <algorithm>
#include <set>

#include "assets/model_changes.h"
#include "assets/playback.h"
#include "assets/texture_loader.h"
#include "base/text.h"
#include "model/parts.h"
#include "model/udim.h"

namespace diorama {
namespace {

TextureRequest texture_request(const Material& material, MapSlot slot, ColorSpace space) {
  const bool is_srgb = kMapSlots[slot].content == MapContent::color && space == ColorSpace::srgb;
  const std::shared_ptr<const ImageSource>& image = material.map(slot).image;
  const bool uses_alpha = slot == kBaseColorMap && material.alpha_mode != AlphaMode::opaque &&
                          material.alpha_mode != AlphaMode::fade;
  // Nobody has said what the alpha of a model's texture means: not glTF, a `map_d` or a key of the scene.
  const bool doubts_alpha =
      uses_alpha && material.alpha_mode == AlphaMode::automatic && !material.alpha_cutoff && !image->required;
  return {image, is_srgb ? Encoding::srgb8 : Encoding::linear8, uses_alpha, doubts_alpha};
}

// Tangents follow the coordinates that the map is read with, turned or mirrored as they may be. Only the
// signs of `uv_scale` count, so that a track on it needs no more than four meshes.
TangentUvs tangent_uvs(const TextureMap& map, const glm::dvec2& uv_scale, const Mesh& mesh) {
  glm::dmat2 linear(map.uv_transform);
  for (int axis = 0; axis < 2; ++axis) linear[axis] *= uv_scale[axis] < 0 ? -1.0 : 1.0;
  TangentUvs uvs{.second = map.second_uvs && !mesh.second_uvs.empty()};
  const bool only_stretches =
      linear[0][0] >= 0 && linear[1][1] >= 0 && linear[0][1] == 0 && linear[1][0] == 0;
  if (!only_stretches) uvs.linear = {linear[0][0], linear[0][1], linear[1][0], linear[1][1]};
  return uvs;
}

// The keys with tracks on them that decide a mesh's tangents.
struct TangentTracks {
  bool uv_scale = false;
  bool anisotropy = false;
};

TangentTracks tangent_tracks(const Scene& scene) {
  const auto has_track = [&](std::string_view key) {
    return scene.animation && std::ranges::any_of(scene.animation->tracks, [&](const Track& track) {
             return to_lower(track.path).find(key) != std::string::npos;
           });
  };
  return {has_track("uv_scale"), has_track("anisotropy")};
}

// The meshes that the part needs under any signs of its material's `uv_scale`.
void want_mirrored_tangents(const PartUse& use, SceneAssets& assets) {
  MeshRequest request = use.mesh_request();
  if (!request.tangents || !request.source->tangents.empty()) return;
  for (const glm::dvec2& signs : {glm::dvec2(1, 1), {1, -1}, {-1, 1}, {-1, -1}}) {
    request.tangents = tangent_uvs(use.material.tangent_map(), signs, *request.source);
    assets.meshes.try_emplace(request);
  }
}

// Every mesh that the part may need in some frame.
void want_meshes(const PartUse& use, TangentTracks tracks, SceneAssets& assets) {
  assets.meshes.try_emplace(use.mesh_request());
  if (tracks.uv_scale) want_mirrored_tangents(use, assets);
  if (!tracks.anisotropy) return;
  Material other = use.material;
  other.layers.anisotropy = other.layers.anisotropy > 0 ? 0 : 1;
  want_meshes({use.owner, use.part, other, use.in_file, use.rigged}, {.uv_scale = tracks.uv_scale}, assets);
}

void load_models(const std::vector<MeshNode>& nodes, AssetCache& cache, SceneAssets& assets,
                 Diagnostics& warnings) {
  std::vector<std::pair<const SceneMesh*, std::shared_ptr<const LoadedModel>*>> firsts;
  std::map<std::filesystem::path, ModelNeeds> needs;
  for (const MeshNode& node : nodes) {
    const SceneMesh* mesh = node.mesh;
    if (!has_model(*mesh)) continue;
    ModelNeeds& of_file = needs[mesh->file];
    of_file.parts |= !mesh->hidden_parts.empty();
    of_file.rig |= mesh->clip.has_value();
    const auto [entry, is_new] = assets.models.try_emplace({mesh->file, mesh->shape});
    if (is_new) firsts.emplace_back(mesh, &entry->second);
  }
  std::vector<Diagnostics> problems(firsts.size());
  tbb::parallel_for(size_t{0}, firsts.size(), [&](size_t index) {
    const SceneMesh& mesh = *firsts[index].first;
    try {
      *firsts[index].second = cache.model(mesh, assets.space, needs.at(mesh.file));
    } catch (const Error& error) {
      problems[index] = error.diagnostics();
    }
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
bool want_textures(const Material& material, ColorSpace space, TextureLoader& wanted) {
  bool has_any = false;
  for (const auto& [slot, map] : material.maps) {
    if (!material.has_map(slot)) continue;
    has_any = true;
    wanted.add(texture_request(material, slot, space), slot == kEmissiveMap);
  }
  return has_any;
}

void warn_of_missing_tiles(const PartUse& use, Diagnostics& warnings) {
  for (const auto& [slot, map] : use.material.maps) {
    if (const std::optional<int> tile = missing_tile(*use.part.mesh, use.material, map)) {
      warn(warnings, map.image->named_at,
           fmt::format("the mesh needs tile {} of {}, which was not found", *tile,
                       in_quotes(map.image->file.filename().native())));
    }
  }
}

void want_parts(const MeshNode& node, TangentTracks tracks, SceneAssets& assets, TextureLoader& wanted,
                Diagnostics& warnings) {
  bool lacks_uvs = false;
  std::deque<Material> edited;
  for (const PartUse& use : parts_of(node, assets.model(*node.mesh), edited)) {
    want_meshes(use, tracks, assets);
    warn_of_missing_tiles(use, warnings);
    lacks_uvs |= want_textures(use.material, assets.space, wanted) && !use.part.mesh->has_uvs;
  }
  if (!lacks_uvs) return;
  warn(warnings, node.material ? node.mesh->where : Location{.file = node.mesh->file.string()},
       "some of the mesh has no texture coordinates, and is drawn without its material's maps");
}

}  // namespace

DrawMode PartUse::mode() const {
  if (part.mesh->primitive == Primitive::points || owner.draw == DrawMode::points) return DrawMode::points;
  return part.mesh->primitive == Primitive::lines ? DrawMode::wireframe : owner.draw;
}

MeshRequest PartUse::mesh_request() const {
  const Mesh& mesh = *part.mesh;
  const bool sizes_points = owner.sizes_points && mode() == DrawMode::points;
  if (mesh.primitive != Primitive::triangles) return {.source = part.mesh, .point_spacing = sizes_points};
  if (!material.needs_tangents() || !mesh.has_uvs || mode() != DrawMode::solid)
    return {part.mesh, owner.normals, std::nullopt, sizes_points};
  if (!mesh.tangents.empty()) return {part.mesh, owner.normals, TangentUvs{}};
  return {part.mesh, owner.normals, tangent_uvs(material.tangent_map(), material.uv_scale, mesh)};
}

std::vector<PartUse> parts_of(const MeshNode& node, const Model& model, std::deque<Material>& edited) {
  const NamedNodes hidden(model, node.mesh->hidden_parts);
  const std::optional<int> variant = chosen_variant(*node.mesh, model);
  MaterialChooser materials(node, model, edited);
  std::vector<PartUse> parts;
  parts.reserve(model.parts.size());
  const auto add = [&](const ModelPart& part, const RigPart* rigged) {
    if (hidden.contains(part.node)) return;
    const Material& in_file = model.materials[material_under(part, variant)];
    parts.push_back({*node.mesh, part, materials.in_place_of(in_file), in_file, rigged});
  };
  if (node.mesh->clip && model.rig) {
    for (const RigPart& part : model.rig->parts) add(part, &part);
  } else {
    for (const ModelPart& part : model.parts) add(part, nullptr);
  }
  return parts;
}

const Playback* SceneAssets::playback(size_t place) const {
  const auto found = playbacks.find(place);
  return found == playbacks.end() ? nullptr : &found->second;
}

const MeshDeformer* SceneAssets::deformer(const PartUse& use) const {
  return use.rigged && use.rigged->deformable ? deformers.at(use.mesh_request()).get() : nullptr;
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
  check_model_changes(scene, nodes, assets, warnings);
  choose_playbacks(nodes, assets, warnings);

  TextureLoader wanted;
  const TangentTracks tracks = tangent_tracks(scene);
  for (const MeshNode& node : nodes) {
    if (node.shown && has_model(*node.mesh)) want_parts(node, tracks, assets, wanted, warnings);
  }
  if (const Material* ground = ground_material(scene)) want_textures(*ground, assets.space, wanted);

  // Making a mesh's tangents is mostly one thread's work, so the others decode images meanwhile.
  wanted.load(cache, [&] {
    tbb::parallel_for_each(assets.meshes, [&](auto& entry) { entry.second = cache.mesh(entry.first); });
    prepare_playbacks(nodes, assets);
  });
  wanted.hand_over(assets, warnings);
  return assets;
}

void check_undrawn_textures(const Scene& scene, const SceneAssets& assets, AssetCache& cache,
                            Diagnostics& warnings) {
  std::set<const ImageSource*> seen;
  for (const auto& [request, texture] : assets.textures) seen.insert(request.source.get());
  TextureLoader wanted;
  const auto want = [&](const Material& material) {
    for (const auto& [slot, map] : material.maps) {
      if (map.image && seen.insert(map.image.get()).second) wanted.add({map.image}, false);
    }
  };
  const auto want_own = [&](const std::optional<MaterialChoice>& choice) {
    if (const Material* own = choice ? std::get_if<Material>(&*choice) : nullptr) want(*own);
  };
  std::ranges::for_each(scene.materials, want);
  for (const MeshNode& node : flatten_meshes(scene)) {
    want_own(node.mesh->material);
    for (const MaterialEdit& edit : node.mesh->edits) want(edit.values);
  }
  if (scene.ground) want_own(scene.ground->material);
  for (const auto& [name, loaded] : assets.models) std::ranges::for_each(loaded->model.materials, want);
  wanted.load(cache, [] {});
  SceneAssets undrawn;
  wanted.hand_over(undrawn, warnings);
}

}  // namespace diorama
