// The models, meshes and textures of one scene, all loaded.
#pragma once

#include <deque>
#include <map>

#include "assets/asset_cache.h"
#include "scene/hierarchy.h"

namespace diorama {

// One of a model's parts as a scene's mesh wants it drawn.
struct PartUse {
  const SceneMesh& owner;
  const ModelPart& part;
  const Material& material;
  const Material& in_file;  // what the file gives it under the mesh's variant

  DrawMode mode() const;
  MeshRequest mesh_request() const;
};

// The parts of a node's model that are not hidden, each with the material that it is drawn in. Those that
// the scene changes are added to `edited`, which must outlive the result.
std::vector<PartUse> parts_of(const MeshNode& node, const Model& model, std::deque<Material>& edited);

// Tracks change only numbers, so these serve every frame.
struct SceneAssets {
  ColorSpace space = ColorSpace::srgb;
  std::map<std::pair<std::filesystem::path, std::optional<Shape>>, std::shared_ptr<const LoadedModel>>
      models{};
  std::map<MeshRequest, std::shared_ptr<const PreparedMesh>> meshes{};
  std::map<TextureRequest, std::shared_ptr<const LoadedTexture>> textures{};

  // For each texture that loaded, the first place that named it.
  std::vector<std::pair<const ImageSource*, const Texture*>> distinct_textures{};

  const Model& model(const SceneMesh& mesh) const { return models.at({mesh.file, mesh.shape})->model; }
  const PreparedMesh& mesh(const MeshRequest& request) const { return *meshes.at(request); }

  // Null if the material has no such map, or its file could not be used.
  std::shared_ptr<const Texture> texture(const Material& material, MapSlot slot) const;
};

// Loads in parallel. Throws one input error for all files that cannot be used.
SceneAssets load_scene_assets(const Scene& scene, AssetCache& cache, Diagnostics& warnings);

// Decodes the textures that the scene and its models have but do not draw, and reports as loading does.
void check_undrawn_textures(const Scene& scene, const SceneAssets& assets, AssetCache& cache,
                            Diagnostics& warnings);

}  // namespace diorama
