#include "backends/gl/render_target.h"

#include <fmt/format.h>

#include "backends/gl/context.h"
#include "backends/gl/programs.h"

namespace diorama::gl {
namespace {

// Allocates the texture that is bound. OpenGL wants a layout for the pixels even when none are given.
void allocate_texture(const RenderTarget::Shape& shape, GLenum format) {
  if (shape.samples > 1) {
    glTexImage2DMultisample(GL_TEXTURE_2D_MULTISAMPLE, shape.samples, format, shape.size.x, shape.size.y,
                            GL_TRUE);
    return;
  }
  const GLenum layout = format == kDepthFormat ? GL_DEPTH_COMPONENT
                        : format == GL_R32UI   ? GL_RED_INTEGER
                                               : GL_RGBA;
  glTexImage2D(GL_TEXTURE_2D, 0, static_cast<GLint>(format), shape.size.x, shape.size.y, 0, layout,
               GL_UNSIGNED_BYTE, nullptr);
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MAG_FILTER, GL_NEAREST);
}

}  // namespace

void RenderTarget::bind(const Shape& shape) {
  glBindFramebuffer(GL_FRAMEBUFFER, framebuffer_);
  glViewport(0, 0, shape.size.x, shape.size.y);
  if (shape == shape_) return;
  shape_ = shape;
  allocate();
  if (glCheckFramebufferStatus(GL_FRAMEBUFFER) == GL_FRAMEBUFFER_COMPLETE) return;
  shape_ = {};
  check_errors();
  fail_backend(
      fmt::format("the OpenGL driver cannot draw to {}x{} pixels of {} samples; use --backend software",
                  shape.size.x, shape.size.y, shape.samples));
}

void RenderTarget::allocate() {
  textures_.clear();  // deleting a texture detaches it from the framebuffer that is bound
  glActiveTexture(GL_TEXTURE0 + kSpareUnit);
  std::vector<GLenum> outputs;
  for (const GLenum format : shape_.formats) {
    const TextureObject& texture = textures_.emplace_back();
    glBindTexture(texture_kind(), texture);
    allocate_texture(shape_, format);
    if (format != kDepthFormat) outputs.push_back(GL_COLOR_ATTACHMENT0 + outputs.size());
    glFramebufferTexture(GL_FRAMEBUFFER, format == kDepthFormat ? GL_DEPTH_ATTACHMENT : outputs.back(),
                         texture, 0);
  }
  if (outputs.empty()) outputs.push_back(GL_NONE);
  glDrawBuffers(static_cast<GLsizei>(outputs.size()), outputs.data());
  glReadBuffer(outputs.front());
}

void RenderTarget::bind_texture(int unit) const {
  glActiveTexture(GL_TEXTURE0 + unit);
  glBindTexture(texture_kind(), textures_.front());
}

}  // namespace diorama::gl
