// Models, meshes, textures and environments, shared by the inputs of one run.
#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <tuple>

#include "assets/environment/environment_map.h"
#include "base/files.h"
#include "geometry/normals.h"
#include "geometry/point_spacing.h"
#include "geometry/support_bounds.h"
#include "geometry/tangents.h"
#include "scene/scene.h"

namespace diorama {

struct LoadedModel {
  Model model{};
  Diagnostics warnings{};
};

// What a scene needs of a model that costs more to load: see LoadContext.
struct ModelNeeds {
  bool parts = false;
  bool rig = false;

  auto operator<=>(const ModelNeeds&) const = default;
};

// What a scene asks of one of a model's meshes.
struct MeshRequest {
  std::shared_ptr<const Mesh> source{};
  Normals normals = Normals::automatic;
  std::optional<TangentUvs> tangents{};  // to be made, if the mesh has none
  bool point_spacing = false;

  auto operator<=>(const MeshRequest&) const = default;
};

struct LoadedTexture {
  Texture texture{};
  Diagnostics damage{};  // why the image does not decode, if it does not
  bool had_stray_alpha = false;
};

struct PreparedMesh {
  std::shared_ptr<const Mesh> mesh{};
  std::shared_ptr<const SupportBounds> support_bounds{};
  bool has_alpha = false;  // in its vertex colours
  bool has_opaque = true;  // likewise
  NormalFit normal_fit{};
  std::shared_ptr<const PointSpacing> point_spacing{};  // null unless asked for
};

struct TextureRequest {
  std::shared_ptr<const ImageSource> source{};
  Encoding encoding = Encoding::linear8;
  bool uses_alpha = false;
  bool doubts_alpha = false;  // see remove_stray_alpha

  auto operator<=>(const TextureRequest&) const = default;
};

// Equal for requests that get one texture, as those do whose sources name one file.
using TextureKey = std::pair<std::filesystem::path, TextureRequest>;
TextureKey texture_key(const TextureRequest& request);

// Loads each thing once, for as long as something else holds it. Thread-safe. The loaders throw
// input errors.
class AssetCache {
 public:
  // An OBJ's named parts draw faster when merged, so they are kept apart only where they are needed.
  enum class Parts { on_request, always };

  explicit AssetCache(FileAccess& files, Parts parts = Parts::on_request) : files_(files), parts_(parts) {}

  // The model of a mesh that has a `file` or a `shape`.
  std::shared_ptr<const LoadedModel> model(const SceneMesh& mesh, ColorSpace space, ModelNeeds needs);
  std::shared_ptr<const PreparedMesh> mesh(const MeshRequest& request);
  // `only_emits` promises that the texture serves as no other map than an emissive one: see
  // AlphaRole::unread.
  std::shared_ptr<const LoadedTexture> texture(const TextureRequest& request, bool only_emits);
  std::shared_ptr<const EnvironmentMap> environment(const Environment& environment, ColorSpace space,
                                                    bool with_prefiltered);

  void forget_unused();

 private:
  template <class Key, class Value>
  using Cache = std::map<Key, std::shared_ptr<const Value>>;
  using Paths = std::vector<std::filesystem::path>;

  template <class Key, class Value, class Make>
  std::shared_ptr<const Value> cached(Cache<Key, Value>& cache, const Key& key, const Make& make);

  FileAccess& files_;
  Parts parts_;
  std::mutex mutex_;
  Cache<std::tuple<std::filesystem::path, std::optional<Shape>, ColorSpace, ModelNeeds>, LoadedModel> models_;
  Cache<MeshRequest, PreparedMesh> meshes_;
  Cache<std::pair<TextureKey, bool>, LoadedTexture> textures_;
  Cache<std::tuple<Paths, std::optional<EnvironmentPreset>, ColorSpace, bool>, EnvironmentMap> environments_;
  std::shared_ptr<const EnvironmentMap> studio_;  // kept, as most of a mixed batch's glTF files will want it
};

}  // namespace diorama
