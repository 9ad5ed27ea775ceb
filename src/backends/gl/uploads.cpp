#include "backends/gl/uploads.h"

#include <fmt/format.h>

#include "backends/gl/context.h"

namespace diorama::gl {
namespace {

// Fills the texture that is bound.
void upload_levels(const Texture& texture) {
  const bool is_float = texture.encoding == Encoding::rgb9e5;
  const GLint format = is_float                              ? GL_RGB9_E5
                       : texture.encoding == Encoding::srgb8 ? GL_SRGB8_ALPHA8
                                                             : GL_RGBA8;
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAX_LEVEL, texture.levels() - 1);
  for (int level = 0; level < texture.levels(); ++level) {
    glTexImage2D(GL_TEXTURE_2D, level, format, level_side(texture.width, level),
                 level_side(texture.height, level), 0, is_float ? GL_RGB : GL_RGBA,
                 is_float ? GL_UNSIGNED_INT_5_9_9_9_REV : GL_UNSIGNED_BYTE,
                 &texture.texels[texture.level_starts[level]]);
  }
}

GLint wrap_mode(Wrap wrap) {
  return wrap == Wrap::repeat ? GL_REPEAT : wrap == Wrap::mirror ? GL_MIRRORED_REPEAT : GL_CLAMP_TO_EDGE;
}

void configure(const SamplerObject& object, const Sampler& sampler) {
  const GLint within_level = sampler.filter == Filter::nearest ? GL_NEAREST : GL_LINEAR;
  glSamplerParameteri(object, GL_TEXTURE_WRAP_S, wrap_mode(sampler.wrap_u));
  glSamplerParameteri(object, GL_TEXTURE_WRAP_T, wrap_mode(sampler.wrap_v));
  glSamplerParameteri(object, GL_TEXTURE_MAG_FILTER, sampler.magnifies_nearest() ? GL_NEAREST : GL_LINEAR);
  glSamplerParameteri(object, GL_TEXTURE_MIN_FILTER,
                      sampler.filter == Filter::trilinear ? GL_LINEAR_MIPMAP_LINEAR : within_level);
}

}  // namespace

void check_texture_size(const glm::ivec2& size, std::string_view what) {
  const int limit = integer_limit(GL_MAX_TEXTURE_SIZE);
  if (size.x <= limit && size.y <= limit) return;
  fail_backend(
      fmt::format("{} of {}x{} is past this OpenGL driver's limit of {} a side; use --backend software", what,
                  size.x, size.y, limit));
}

const MeshBuffers& Uploads::buffers(const std::shared_ptr<const Mesh>& mesh) {
  const auto [entry, is_new] = meshes_.try_emplace(mesh);
  const MeshBuffers& buffers = entry->second;
  if (is_new) {
    upload(buffers.vertices, mesh->vertices, GL_STATIC_DRAW);
    upload(buffers.indices, mesh->indices, GL_STATIC_DRAW);
    upload(buffers.second_uvs, mesh->second_uvs, GL_STATIC_DRAW);
    upload(buffers.colors, mesh->colors, GL_STATIC_DRAW);
    upload(buffers.tangents, mesh->tangents, GL_STATIC_DRAW);
  }
  return buffers;
}

const BufferObject& Uploads::indices(const std::shared_ptr<const Buffer<uint32_t>>& subset) {
  const auto [entry, is_new] = subsets_.try_emplace(subset);
  if (is_new) upload(entry->second, *subset, GL_STATIC_DRAW);
  return entry->second;
}

void Uploads::bind(int unit, const Sampler& sampler) {
  const Texture& original = *sampler.texture;
  if (!textures_.contains(sampler.texture))
    check_texture_size({original.width, original.height}, "a texture");
  const auto [texture, is_new_texture] = textures_.try_emplace(sampler.texture);
  glActiveTexture(GL_TEXTURE0 + unit);
  glBindTexture(GL_TEXTURE_2D, texture->second);
  if (is_new_texture) upload_levels(original);

  const auto [object, is_new_sampler] =
      samplers_.try_emplace({sampler.wrap_u, sampler.wrap_v, sampler.filter, sampler.magnifies_nearest()});
  if (is_new_sampler) configure(object->second, sampler);
  glBindSampler(unit, object->second);
}

void Uploads::set_backdrop(int unit, size_t index, const Backdrop& backdrop) {
  check_texture_size({backdrop.levels[0].width, backdrop.levels[0].height}, "the view through glass");
  bind_backdrop(unit, index);
  const auto levels = static_cast<int>(backdrop.levels.size());
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAX_LEVEL, levels - 1);
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR_MIPMAP_NEAREST);
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, GL_CLAMP_TO_EDGE);
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_T, GL_CLAMP_TO_EDGE);
  for (int level = 0; level < levels; ++level) {
    const RadianceImage& image = backdrop.levels[level];
    glTexImage2D(GL_TEXTURE_2D, level, GL_RGBA32F, image.width, image.height, 0, GL_RGBA, GL_FLOAT,
                 image.pixels.data());
  }
}

void Uploads::bind_backdrop(int unit, size_t index) {
  glActiveTexture(GL_TEXTURE0 + unit);
  glBindTexture(GL_TEXTURE_2D, backdrops_[index]);
}

void Uploads::forget_expired() {
  const auto is_expired = [](const auto& entry) { return entry.first.expired(); };
  std::erase_if(meshes_, is_expired);
  std::erase_if(subsets_, is_expired);
  std::erase_if(textures_, is_expired);
}

}  // namespace diorama::gl
