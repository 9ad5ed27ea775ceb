// What one would write in place of Diorama: OpenGL 3.3 on EGL, one Blinn-Phong shader, a blit and
// glReadPixels. It draws a turntable of the benchmark's knot scene, and prints JSON with the median time of a
// frame. Only the reading of the model, which is not timed, is Diorama's.
//   plain_gl MODEL WIDTH HEIGHT SAMPLES FRAMES [LAST_FRAME.ppm]
#include <fmt/os.h>
#include <glad/egl.h>
#include <glad/gl.h>

#include <algorithm>
#include <chrono>
#include <glm/gtc/matrix_transform.hpp>
#include <glm/gtc/type_ptr.hpp>
#include <stdexcept>

#include "base/geometry.h"
#include "formats/registry.h"
#include "image/image.h"

namespace diorama {
namespace {

constexpr const char* kVertexShader = R"(#version 330 core
uniform mat4 clip_from_world;
layout(location = 0) in vec3 vertex_position;
layout(location = 1) in vec3 vertex_normal;
out vec3 position;
out vec3 normal;

void main() {
  position = vertex_position;
  normal = vertex_normal;
  gl_Position = clip_from_world * vec4(vertex_position, 1.0);
})";

constexpr const char* kFragmentShader = R"(#version 330 core
const vec3 albedo = vec3(0.8, 0.5, 0.3);
const vec3 bulb = vec3(-2.0, 1.0, 2.0);
const vec3 spot = vec3(0.0, 3.0, -2.0);
uniform vec3 eye;
in vec3 position;
in vec3 normal;
out vec4 color;

vec3 blinn_phong(vec3 to_light) {
  vec3 n = normalize(normal);
  float cosine = dot(n, to_light);
  float highlight = pow(max(dot(n, normalize(to_light + normalize(eye - position))), 0.0), 48.0);
  return cosine > 0.0 ? albedo * cosine + 0.4 * highlight : vec3(0.0);
}

vec3 point_light(vec3 place, float intensity) {
  vec3 offset = place - position;
  return blinn_phong(normalize(offset)) * (intensity / dot(offset, offset));
}

void main() {
  float cone = smoothstep(0.8, 0.9, dot(normalize(spot - position), normalize(spot)));
  vec3 sun = 0.7 * blinn_phong(normalize(vec3(1.0, 2.0, 1.0)));
  color = vec4(0.05 * albedo + sun + point_light(bulb, 3.0) + point_light(spot, 6.0 * cone), 1.0);
})";

void open_context() {
  if (gladLoaderLoadEGL(EGL_NO_DISPLAY) == 0 || GLAD_EGL_MESA_platform_surfaceless == 0)
    throw std::runtime_error("there is no EGL with Mesa's surfaceless platform");
  EGLDisplay display = eglGetPlatformDisplayEXT(EGL_PLATFORM_SURFACELESS_MESA, nullptr, nullptr);
  eglInitialize(display, nullptr, nullptr);
  gladLoaderLoadEGL(display);
  eglBindAPI(EGL_OPENGL_API);
  constexpr std::array<EGLint, 5> kVersion{EGL_CONTEXT_MAJOR_VERSION, 3, EGL_CONTEXT_MINOR_VERSION, 3,
                                           EGL_NONE};
  EGLContext context = eglCreateContext(display, nullptr, EGL_NO_CONTEXT, kVersion.data());
  if (eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, context) == 0 ||
      gladLoadGL(eglGetProcAddress) == 0)
    throw std::runtime_error("EGL gives no OpenGL 3.3 context");
}

GLuint use_program() {
  const GLuint program = glCreateProgram();
  const auto attach = [program](GLenum stage, const char* text) {
    const GLuint shader = glCreateShader(stage);
    glShaderSource(shader, 1, &text, nullptr);
    glCompileShader(shader);
    glAttachShader(program, shader);
  };
  attach(GL_VERTEX_SHADER, kVertexShader);
  attach(GL_FRAGMENT_SHADER, kFragmentShader);
  glLinkProgram(program);
  glUseProgram(program);
  return program;
}

template <class Values>
void bind_new_buffer(GLenum target, const Values& values) {
  GLuint buffer = 0;
  glGenBuffers(1, &buffer);
  glBindBuffer(target, buffer);
  glBufferData(target, static_cast<GLsizeiptr>(std::span(values).size_bytes()), values.data(),
               GL_STATIC_DRAW);
}

// Centred, and with a diagonal of 2.
void bind_mesh(const Mesh& mesh) {
  Bounds box;
  for (const Vertex& vertex : mesh.vertices) box.add(vertex.position);
  std::array<std::vector<glm::vec3>, 2> attributes;
  for (const Vertex& vertex : mesh.vertices) {
    attributes[0].emplace_back((glm::dvec3(vertex.position) - box.center()) * (2 / glm::length(box.size())));
    attributes[1].push_back(vertex.normal);
  }
  GLuint arrays = 0;
  glGenVertexArrays(1, &arrays);
  glBindVertexArray(arrays);
  for (GLuint location = 0; location < attributes.size(); ++location) {
    bind_new_buffer(GL_ARRAY_BUFFER, attributes[location]);
    glVertexAttribPointer(location, 3, GL_FLOAT, GL_FALSE, 0, nullptr);
    glEnableVertexAttribArray(location);
  }
  bind_new_buffer(GL_ELEMENT_ARRAY_BUFFER, mesh.indices);
}

// With no samples, it has no depth buffer either.
GLuint make_framebuffer(const Image& image, int samples) {
  GLuint framebuffer = 0;
  glGenFramebuffers(1, &framebuffer);
  glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
  const auto attach = [&](GLenum attachment, GLenum format) {
    GLuint storage = 0;
    glGenRenderbuffers(1, &storage);
    glBindRenderbuffer(GL_RENDERBUFFER, storage);
    glRenderbufferStorageMultisample(GL_RENDERBUFFER, samples, format, image.width, image.height);
    glFramebufferRenderbuffer(GL_FRAMEBUFFER, attachment, GL_RENDERBUFFER, storage);
  };
  attach(GL_COLOR_ATTACHMENT0, GL_SRGB8_ALPHA8);
  if (samples > 0) attach(GL_DEPTH_ATTACHMENT, GL_DEPTH_COMPONENT24);
  return framebuffer;
}

// Returns the milliseconds of each frame, and leaves the last in `image`, bottom row first.
std::vector<double> draw_turntable(const Mesh& mesh, int samples, int frames, Image& image) {
  open_context();
  const GLuint program = use_program();
  bind_mesh(mesh);
  const GLuint multisampled = make_framebuffer(image, samples);
  const GLuint resolved = make_framebuffer(image, 0);
  for (const GLenum capability : {GL_DEPTH_TEST, GL_CULL_FACE, GL_FRAMEBUFFER_SRGB}) glEnable(capability);
  glViewport(0, 0, image.width, image.height);
  glClearColor(0.02f, 0.02f, 0.03f, 1);
  const glm::dmat4 projection =
      glm::perspective(glm::radians(45.0), 1.0 * image.width / image.height, 0.1, 10.0);

  std::vector<double> times;
  for (int frame = 0; frame < frames; ++frame) {
    const auto start = std::chrono::steady_clock::now();
    const glm::dvec3 eye = transform_point(rotation({0, 1, 0}, 360.0 * frame / frames), {0, 0.6, 2.2});
    const glm::mat4 clip_from_world = projection * glm::lookAt(eye, glm::dvec3(0), glm::dvec3(0, 1, 0));
    glUniformMatrix4fv(glGetUniformLocation(program, "clip_from_world"), 1, GL_FALSE,
                       glm::value_ptr(clip_from_world));
    glUniform3fv(glGetUniformLocation(program, "eye"), 1, glm::value_ptr(glm::vec3(eye)));
    glBindFramebuffer(GL_FRAMEBUFFER, multisampled);
    glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
    glDrawElements(GL_TRIANGLES, static_cast<GLsizei>(mesh.indices.size()), GL_UNSIGNED_INT, nullptr);
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, resolved);
    glBlitFramebuffer(0, 0, image.width, image.height, 0, 0, image.width, image.height, GL_COLOR_BUFFER_BIT,
                      GL_NEAREST);
    glBindFramebuffer(GL_READ_FRAMEBUFFER, resolved);
    glReadPixels(0, 0, image.width, image.height, GL_RGBA, GL_UNSIGNED_BYTE, image.pixels.data());
    times.push_back(
        std::chrono::duration<double, std::milli>(std::chrono::steady_clock::now() - start).count());
  }
  if (glGetError() != GL_NO_ERROR) throw std::runtime_error("OpenGL reported an error");
  return times;
}

void write_ppm(const Image& image, const std::string& path) {
  auto file = fmt::output_file(path);
  file.print("P3 {} {} 255\n", image.width, image.height);
  for (int y = image.height - 1; y >= 0; --y) {
    for (const Rgba8& pixel : image.row(y)) file.print("{} {} {}\n", pixel.r, pixel.g, pixel.b);
  }
}

void measure(const std::vector<std::string>& arguments) {
  if (arguments.size() != 5 && arguments.size() != 6)
    throw std::invalid_argument("usage: plain_gl MODEL WIDTH HEIGHT SAMPLES FRAMES [LAST_FRAME.ppm]");
  FileAccess files;
  Diagnostics warnings;
  LoadContext context{files, warnings};
  const Model model = load_model(arguments[0], {}, context);
  const auto number = [&](int index) { return std::max(std::stoi(arguments[index]), 1); };
  Image image(number(1), number(2));
  std::vector<double> times = draw_turntable(*model.parts.at(0).mesh, number(3), number(4), image);
  std::ranges::sort(times);
  fmt::print("{{\"frame_ms\": {:.2f}}}\n", times[times.size() / 2]);
  if (arguments.size() == 6) write_ppm(image, arguments[5]);
}

}  // namespace
}  // namespace diorama

int main(int argc, char** argv) try {
  diorama::measure({argv + 1, argv + argc});
} catch (const std::exception& error) {
  std::fputs(error.what(), stderr);
  return 1;
}
