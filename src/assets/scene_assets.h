// The models, meshes and textures of one scene, all loaded.
#pragma once

#include <deque>
#include <map>

#include "assets/asset_cache.h"
#include "geometry/mesh_deformer.h"
#include "model/rig.h"
#include "scene/hierarchy.h"

namespace diorama {

// One of a model's parts as a scene's mesh wants it drawn.
struct PartUse {
  const SceneMesh& owner;
  const ModelPart& part;
  const Material& material;
  const Material& in_file;  // what the file gives it under the mesh's variant
  const RigPart* rigged;    // `part` itself if the mesh plays a clip, or else null

  DrawMode mode() const;
  MeshRequest mesh_request() const;
};

// The parts of a node's model that are not hidden, each with the material that it is drawn in. Those that
// the scene changes are added to `edited`, which must outlive the result.
std::vector<PartUse> parts_of(const MeshNode& node, const Model& model, std::deque<Material>& edited);

// Points in a model's space.
struct PlacedPoints {
  std::shared_ptr<const Mesh> mesh{};  // null if there are none
  std::shared_ptr<const SupportBounds> support_bounds{};
  glm::dmat4 transform{1};
};

// What one of a scene's meshes plays.
struct Playback {
  std::vector<size_t> clips{};  // indices into Model::clips; at least one
  PlacedPoints envelope{};      // their hull holds the parts that are shown, all through the clips
};

// Tracks change only numbers, so these serve every frame.
struct SceneAssets {
  ColorSpace space = ColorSpace::srgb;
  std::map<std::pair<std::filesystem::path, std::optional<Shape>>, std::shared_ptr<const LoadedModel>>
      models{};
  std::map<MeshRequest, std::shared_ptr<const PreparedMesh>> meshes{};
  std::map<TextureRequest, std::shared_ptr<const LoadedTexture>> textures{};
  std::map<size_t, Playback> playbacks{};  // by the mesh's place in flatten_meshes
  std::map<MeshRequest, std::shared_ptr<const MeshDeformer>> deformers{};

  // For each texture that loaded, the first place that named it.
  std::vector<std::pair<const ImageSource*, const Texture*>> distinct_textures{};

  const Model& model(const SceneMesh& mesh) const { return models.at({mesh.file, mesh.shape})->model; }
  const PreparedMesh& mesh(const MeshRequest& request) const { return *meshes.at(request); }

  // Null unless the mesh at this place in flatten_meshes plays a clip.
  const Playback* playback(size_t place) const;

  // Null unless a clip changes the part's shape.
  const MeshDeformer* deformer(const PartUse& use) const;

  // Null if the material has no such map, or its file could not be used.
  std::shared_ptr<const Texture> texture(const Material& material, MapSlot slot) const;
};

// Loads in parallel. Throws one input error for all files that cannot be used.
SceneAssets load_scene_assets(const Scene& scene, AssetCache& cache, Diagnostics& warnings);

// Decodes the textures that the scene and its models have but do not draw, and reports as loading does.
void check_undrawn_textures(const Scene& scene, const SceneAssets& assets, AssetCache& cache,
                            Diagnostics& warnings);

}  // namespace diorama
