#pragma once

#include <map>
#include <memory>

#include "frame/assets.h"

namespace diorama {

// One of a model's parts as a scene's mesh wants it drawn.
struct PartUse {
  const SceneMesh& owner;
  const ModelPart& part;
  const Material& material;

  DrawMode mode() const;
  MeshRequest mesh_request() const;
};

// A material's map by the shaders' number for it.
const TextureMap& map_of(const Material& material, int slot);

// The material that a choice names or holds.
const Material& resolve(const MaterialChoice& choice, const Scene& scene);

// The models, meshes and textures of one scene, all loaded. Tracks change only numbers, so these
// serve every frame. Thread-safe once made.
class Props {
 public:
  // Loads in parallel. Throws one input error for all files that cannot be used.
  Props(const Scene& scene, Assets& assets, Diagnostics& warnings);

  const Model& model(const SceneMesh& mesh) const;
  const PreparedMesh& mesh(const MeshRequest& request) const { return *meshes_.at(request); }

  // Null if the material has no such map, or its file could not be used.
  std::shared_ptr<const Texture> texture(const Material& material, int slot) const;

  // For each texture that loaded, the first place that named it.
  const std::vector<std::pair<const ImageSource*, const Texture*>>& textures() const { return listed_; }

 private:
  using ModelKey = std::pair<std::filesystem::path, std::optional<Shape>>;

  TextureRequest texture_request(const Material& material, int slot) const;
  void load_models(const std::vector<const SceneMesh*>& meshes, Assets& assets, Diagnostics& warnings);
  void want_textures(const Material& material, std::vector<TextureRequest>& wanted);
  void want_parts(const Scene& scene, const SceneMesh& mesh, const Material* inherited,
                  std::vector<TextureRequest>& wanted, Diagnostics& warnings);
  void load_textures(const std::vector<TextureRequest>& wanted, Assets& assets, Diagnostics& warnings);

  ColorSpace space_;
  std::map<ModelKey, std::shared_ptr<const LoadedModel>> models_;
  std::map<MeshRequest, std::shared_ptr<const PreparedMesh>> meshes_;
  std::map<TextureRequest, std::shared_ptr<const LoadedTexture>> textures_;
  std::vector<std::pair<const ImageSource*, const Texture*>> listed_;
};

inline bool has_model(const SceneMesh& mesh) { return mesh.shape || !mesh.file.empty(); }

}  // namespace diorama
