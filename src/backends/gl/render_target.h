// Framebuffers.
#pragma once

#include <glm/glm.hpp>
#include <list>
#include <vector>

#include "backends/gl/objects.h"

namespace diorama::gl {

// A framebuffer and the textures behind it.
class RenderTarget {
 public:
  struct Shape {
    glm::ivec2 size{0};
    int samples = 1;
    std::vector<GLenum> formats{};  // colours in the order of a shader's outputs, then depth if any

    bool operator==(const Shape&) const = default;
  };

  // Binds it for drawing and reading, with a viewport of `shape.size`. What it holds stays if the shape
  // is the same as the last. Throws a backend error if the driver cannot make it.
  void bind(const Shape& shape);

  // Binds its first texture for shaders to read.
  void bind_texture(int unit) const;

  GLuint framebuffer() const { return framebuffer_; }

 private:
  void allocate();
  GLenum texture_kind() const { return shape_.samples > 1 ? GL_TEXTURE_2D_MULTISAMPLE : GL_TEXTURE_2D; }

  Shape shape_;
  FramebufferObject framebuffer_;
  std::list<TextureObject> textures_;
};

constexpr GLenum kDepthFormat = GL_DEPTH_COMPONENT32F;

}  // namespace diorama::gl
