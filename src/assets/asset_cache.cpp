#include "assets/asset_cache.h"

#include <algorithm>

#include "assets/environment/environment_files.h"
#include "base/contract.h"
#include "base/parallel.h"
#include "formats/registry.h"
#include "geometry/normals.h"
#include "geometry/tangents.h"
#include "image/texture_builder.h"
#include "model/source_pixels.h"

namespace diorama {
namespace {

Model shape_model(Shape shape) {
  return {.format = "shape",
          .parts = {{.mesh = std::make_shared<const Mesh>(make_shape(shape))}},
          .materials = {Material{}}};
}

PreparedMesh prepare(const MeshRequest& request) {
  std::shared_ptr<const Mesh> mesh = request.source;
  if (request.normals == Normals::smooth) mesh = std::make_shared<const Mesh>(with_smooth_normals(*mesh));
  if (request.normals == Normals::flat) mesh = std::make_shared<const Mesh>(with_flat_normals(*mesh));
  if (request.tangents && mesh->tangents.empty()) {
    mesh = std::make_shared<const Mesh>(with_tangents(*mesh, *request.tangents));
  }
  DIORAMA_ASSERT(is_well_formed(*mesh));
  const auto is_clear = [](const glm::vec4& color) { return color.w < 1; };
  return {mesh,
          std::make_shared<const SupportBounds>(mesh),
          std::ranges::any_of(mesh->colors, is_clear),
          mesh->colors.empty() || !std::ranges::all_of(mesh->colors, is_clear),
          judge_normals(*mesh),
          request.point_spacing ? std::make_shared<const PointSpacing>(measure_spacing(*mesh)) : nullptr};
}

LoadedTexture load_texture(const TextureRequest& request, bool only_emits, FileAccess& files) {
  const ImageSource& source = *request.source;
  if (source.pixels.width > 0) return {make_mipmapped(source.pixels, request.encoding, request.uses_alpha)};
  TextureBuilder builder(request.encoding, request.uses_alpha ? AlphaRole::coverage
                                           : only_emits       ? AlphaRole::unread
                                                              : AlphaRole::data);
  if (Diagnostics damage = decode_source(source, files, builder); !damage.empty())
    return {.damage = std::move(damage)};
  const bool had_stray_alpha = request.doubts_alpha && builder.remove_stray_alpha();
  return {builder.finish(), {}, had_stray_alpha};
}

}  // namespace

// The lock is not held while making, which runs parallel loops. Two threads may therefore both make
// a value; the first one to finish is kept.
template <class Key, class Value, class Make>
std::shared_ptr<const Value> AssetCache::cached(Cache<Key, Value>& cache, const Key& key, const Make& make) {
  std::unique_lock lock(mutex_);
  if (const auto found = cache.find(key); found != cache.end()) return found->second;
  lock.unlock();
  std::shared_ptr<const Value> value;
  run_to_end([&] { value = std::make_shared<const Value>(make()); });  // later inputs may get it too
  lock.lock();
  return cache.emplace(key, std::move(value)).first->second;
}

std::shared_ptr<const LoadedModel> AssetCache::model(const SceneMesh& mesh, ColorSpace space,
                                                     ModelNeeds needs) {
  needs.parts |= parts_ == Parts::always;
  return cached(models_, {mesh.file.lexically_normal(), mesh.shape, space, needs}, [&] {
    LoadedModel loaded;
    LoadContext context{files_, loaded.warnings, space == ColorSpace::raw};
    context.with_parts = needs.parts;
    context.with_rig = needs.rig;
    loaded.model = mesh.shape ? shape_model(*mesh.shape) : load_model(mesh.file, mesh.where, context);
    return loaded;
  });
}

std::shared_ptr<const PreparedMesh> AssetCache::mesh(const MeshRequest& request) {
  return cached(meshes_, request, [&] { return prepare(request); });
}

TextureKey texture_key(const TextureRequest& request) {
  const ImageSource& source = *request.source;
  if (source.pixels.width > 0 || !source.encoded.empty() || !source.tiles.empty()) return {{}, request};
  TextureKey key{source.file.lexically_normal(), request};
  key.second.source = nullptr;
  return key;
}

std::shared_ptr<const LoadedTexture> AssetCache::texture(const TextureRequest& request, bool only_emits) {
  return cached(textures_, {texture_key(request), only_emits},
                [&] { return load_texture(request, only_emits, files_); });
}

std::shared_ptr<const EnvironmentMap> AssetCache::environment(const Environment& environment,
                                                              ColorSpace space, bool with_prefiltered) {
  const Paths paths =
      environment.file.empty() ? environment.faces : Paths{environment.file.lexically_normal()};
  auto map = cached(environments_, {paths, environment.preset, space, with_prefiltered}, [&] {
    return make_environment_map(load_environment_images(environment, space, files_), with_prefiltered);
  });
  const std::lock_guard lock(mutex_);
  if (environment.preset) studio_ = map;
  return map;
}

void AssetCache::forget_unused() {
  const auto is_unused = [](const auto& entry) { return entry.second.use_count() == 1; };
  const std::lock_guard lock(mutex_);
  std::erase_if(models_, is_unused);
  std::erase_if(meshes_, is_unused);
  std::erase_if(textures_, is_unused);
  std::erase_if(environments_, is_unused);
}

}  // namespace diorama
