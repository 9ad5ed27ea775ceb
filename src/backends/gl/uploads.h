// Meshes and textures on the device.
#pragma once

#include <map>
#include <memory>
#include <tuple>

#include "backends/gl/objects.h"
#include "frame/backdrop.h"

namespace diorama::gl {

struct MeshBuffers {
  BufferObject vertices, indices, second_uvs, colors, tangents;
};

// The device's copies of meshes and textures. Each is uploaded once, and lives as long as its original.
class Uploads {
 public:
  const MeshBuffers& buffers(const std::shared_ptr<const Mesh>& mesh);
  const BufferObject& indices(const std::shared_ptr<const Buffer<uint32_t>>& subset);

  // Throws a backend error if the texture is larger than the driver allows.
  void bind(int unit, const Sampler& sampler);

  // A backdrop's copy lasts until another takes its index.
  void set_backdrop(int unit, size_t index, const Backdrop& backdrop);
  void bind_backdrop(int unit, size_t index);

  // Call before each frame.
  void forget_expired();

 private:
  template <class Original, class Copy>
  using Copies = std::map<std::weak_ptr<const Original>, Copy, std::owner_less<>>;

  Copies<Mesh, MeshBuffers> meshes_;
  Copies<Buffer<uint32_t>, BufferObject> subsets_;
  Copies<Texture, TextureObject> textures_;
  std::map<size_t, TextureObject> backdrops_;
  std::map<std::tuple<Wrap, Wrap, Filter, bool>, SamplerObject> samplers_;
};

// Throws a backend error that names `what` if a side is past the driver's limit.
void check_texture_size(const glm::ivec2& size, std::string_view what);

}  // namespace diorama::gl
