#include "assets/asset_cache.h"

#include <algorithm>

#include "assets/environment/environment_files.h"
#include "base/contract.h"
#include "formats/registry.h"
#include "geometry/normals.h"
#include "geometry/tangents.h"
#include "image/decode.h"
#include "image/stray_alpha.h"
#include "model/udim.h"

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

LoadedTexture load_texture(const TextureRequest& request, FileAccess& files) {
  const ImageSource& source = *request.source;
  if (source.pixels.width > 0) return {make_mipmapped(source.pixels, request.encoding, request.uses_alpha)};
  const bool is_embedded = !source.encoded.empty();
  const bool is_tiled = !source.tiles.empty();
  const Bytes file = is_embedded || is_tiled ? Bytes() : read_image_file(files, source.file, source.named_at);
  try {
    Image image = is_tiled
                      ? decode_udim_atlas(source, files)
                      : decode_image(view(is_embedded ? source.encoded : file),
                                     is_embedded ? source.named_at : Location{.file = source.file.string()});
    const bool had_stray_alpha = request.doubts_alpha && remove_stray_alpha(image);
    return {make_mipmapped(image, request.encoding, request.uses_alpha), {}, had_stray_alpha};
  } catch (const Error& error) {
    return {.damage = error.diagnostics()};
  }
}

}  // namespace

// The lock is not held while making, which runs parallel loops. Two threads may therefore both make
// a value; the first one to finish is kept.
template <class Key, class Value, class Make>
std::shared_ptr<const Value> AssetCache::cached(Cache<Key, Value>& cache, const Key& key, const Make& make) {
  std::unique_lock lock(mutex_);
  if (const auto found = cache.find(key); found != cache.end()) return found->second;
  lock.unlock();
  auto value = std::make_shared<const Value>(make());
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

std::shared_ptr<const LoadedTexture> AssetCache::texture(const TextureRequest& request) {
  const bool is_file =
      request.source->pixels.width == 0 && request.source->encoded.empty() && request.source->tiles.empty();
  TextureRequest key = request;
  if (is_file) key.source = nullptr;
  return cached(textures_, {is_file ? request.source->file.lexically_normal() : "", key},
                [&] { return load_texture(request, files_); });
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
