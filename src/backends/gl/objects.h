// Owners of OpenGL's objects. Each is made and destroyed while its context is in use.
#pragma once

#include <glad/gl.h>

#include <span>
#include <utility>

namespace diorama::gl {

// `Make` and `Destroy` are glad's pointers to a glGen... and a glDelete... function.
template <auto& Make, auto& Destroy>
class Object {
 public:
  Object() { Make(1, &name_); }
  ~Object() { Destroy(1, &name_); }
  Object(const Object&) = delete;
  Object& operator=(const Object&) = delete;

  operator GLuint() const { return name_; }

 private:
  GLuint name_ = 0;
};

using BufferObject = Object<glGenBuffers, glDeleteBuffers>;
using TextureObject = Object<glGenTextures, glDeleteTextures>;
using SamplerObject = Object<glGenSamplers, glDeleteSamplers>;
using FramebufferObject = Object<glGenFramebuffers, glDeleteFramebuffers>;
using VertexArrayObject = Object<glGenVertexArrays, glDeleteVertexArrays>;

// Takes over what glCreateShader or glCreateProgram returned.
template <auto& Destroy>
class Created {
 public:
  explicit Created(GLuint name) : name_(name) {}
  ~Created() { Destroy(name_); }
  Created(Created&& other) noexcept : name_(std::exchange(other.name_, 0)) {}
  Created& operator=(Created&&) = delete;

  operator GLuint() const { return name_; }

 private:
  GLuint name_;
};

using ShaderObject = Created<glDeleteShader>;
using ProgramObject = Created<glDeleteProgram>;

// Replaces a buffer's contents, without disturbing what is bound for drawing.
template <class Values>
void upload(const BufferObject& buffer, const Values& values, GLenum usage = GL_STREAM_DRAW) {
  const auto bytes = std::as_bytes(std::span(values));
  glBindBuffer(GL_COPY_WRITE_BUFFER, buffer);
  glBufferData(GL_COPY_WRITE_BUFFER, static_cast<GLsizeiptr>(bytes.size()), bytes.data(), usage);
}

inline int integer_limit(GLenum name) {
  GLint value = 0;
  glGetIntegerv(name, &value);
  return value;
}

}  // namespace diorama::gl
