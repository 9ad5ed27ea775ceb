#include "backends/gl/context.h"

#include <fmt/format.h>
#include <glad/egl.h>
#include <glad/gl.h>

#include <array>
#include <vector>

#include "backends/gl/gl_renderer.h"
#include "base/error.h"

namespace diorama {
namespace gl {
namespace {

constexpr std::string_view kRemedy =
    "install a driver (on Debian: libegl1, libegl-mesa0 and libgl1-mesa-dri), or use --backend software";

constexpr std::string_view kLost =
    "the OpenGL context was lost, as when a GPU is reset or a frame takes longer than its driver allows; "
    "run again with --resume, or use --backend software";

constexpr GLenum kContextLost = 0x0507;  // the error that OpenGL 4.5 adds

struct Device {
  EGLenum platform;
  void* handle;
};

// The devices that EGL lists, then Mesa's surfaceless platform.
std::vector<Device> find_devices() {
  if (gladLoaderLoadEGL(EGL_NO_DISPLAY) == 0)
    fail_backend(fmt::format("OpenGL is unavailable: libEGL.so.1 cannot be loaded; {}", kRemedy));
  std::vector<Device> devices;
  if (GLAD_EGL_EXT_platform_base && GLAD_EGL_EXT_platform_device && eglQueryDevicesEXT) {
    std::array<EGLDeviceEXT, 64> handles{};
    EGLint count = 0;
    eglQueryDevicesEXT(handles.size(), handles.data(), &count);
    for (int index = 0; index < count; ++index) devices.push_back({EGL_PLATFORM_DEVICE_EXT, handles[index]});
  }
  if (GLAD_EGL_EXT_platform_base && GLAD_EGL_MESA_platform_surfaceless) {
    devices.push_back({EGL_PLATFORM_SURFACELESS_MESA, nullptr});
  }
  if (devices.empty()) fail_backend(fmt::format("OpenGL is unavailable: EGL has no devices; {}", kRemedy));
  return devices;
}

// Found once: loading a display's functions replaces glad's record of the client extensions.
const std::vector<Device>& all_devices() {
  static const std::vector<Device> devices = find_devices();
  return devices;
}

std::string egl_failure(std::string_view what) {
  return fmt::format("{} (EGL error {:#x})", what, eglGetError());
}

// A driver that is not asked to report resets may carry on after one, and return blank pictures.
EGLContext create_core_context(EGLDisplay display, EGLConfig config, bool reports_resets) {
  std::vector<EGLint> wanted{EGL_CONTEXT_MAJOR_VERSION, 3, EGL_CONTEXT_MINOR_VERSION, 3};
  wanted.insert(wanted.end(), {EGL_CONTEXT_OPENGL_PROFILE_MASK, EGL_CONTEXT_OPENGL_CORE_PROFILE_BIT});
  if (reports_resets)
    wanted.insert(wanted.end(), {EGL_CONTEXT_OPENGL_RESET_NOTIFICATION_STRATEGY, EGL_LOSE_CONTEXT_ON_RESET});
  wanted.push_back(EGL_NONE);
  return eglCreateContext(display, config, EGL_NO_CONTEXT, wanted.data());
}

// Returns why there is no context, or nothing. A display is never terminated: EGL gives one handle to
// all who ask for a device, so that would end their contexts too.
std::optional<std::string> create_context(const Device& device, EGLDisplay& display, EGLContext& context) {
  display = eglGetPlatformDisplayEXT(device.platform, device.handle, nullptr);
  if (display == EGL_NO_DISPLAY || !eglInitialize(display, nullptr, nullptr))
    return egl_failure("its driver does not start");
  // Only a display that is initialised tells glad its version.
  if (gladLoaderLoadEGL(display) < GLAD_MAKE_VERSION(1, 4)) return "its EGL is older than 1.4";
  constexpr std::array<EGLint, 5> kWanted{EGL_SURFACE_TYPE, EGL_PBUFFER_BIT, EGL_RENDERABLE_TYPE,
                                          EGL_OPENGL_BIT, EGL_NONE};
  EGLConfig config = nullptr;
  EGLint configs = 0;
  if (!eglBindAPI(EGL_OPENGL_API) || !eglChooseConfig(display, kWanted.data(), &config, 1, &configs) ||
      configs == 0) {
    return egl_failure("it has no desktop OpenGL");
  }
  context = create_core_context(display, config, true);
  if (context == EGL_NO_CONTEXT) context = create_core_context(display, config, false);
  if (context == EGL_NO_CONTEXT) return egl_failure("it has no OpenGL 3.3 core profile");
  if (eglMakeCurrent(display, EGL_NO_SURFACE, EGL_NO_SURFACE, context) &&
      gladLoadGL(eglGetProcAddress) != 0) {
    return std::nullopt;
  }
  std::string problem = egl_failure("it cannot draw without a window");
  eglDestroyContext(display, context);
  return problem;
}

const char* gl_text(GLenum name) { return reinterpret_cast<const char*>(glGetString(name)); }

}  // namespace

void fail_backend(std::string message) { throw Error(Fault::backend, {}, std::move(message)); }

Context::Context(std::optional<int> device) {
  const std::vector<Device>& devices = all_devices();
  const int count = static_cast<int>(devices.size());
  if (device && (*device < 0 || *device >= count)) {
    fail_backend(
        fmt::format("there is no EGL device {}; `diorama devices` lists 0 to {}", *device, count - 1));
  }
  std::vector<std::string> problems;
  for (int index = device.value_or(0); index <= device.value_or(count - 1); ++index) {
    if (const auto problem = create_context(devices[index], display_, context_)) {
      problems.push_back(fmt::format("device {}: {}", index, *problem));
      continue;
    }
    const Use use(*this);
    description_ = fmt::format("{}, OpenGL {}", gl_text(GL_RENDERER), gl_text(GL_VERSION));
    return;
  }
  fail_backend(fmt::format("OpenGL is unavailable: {}; {}", fmt::join(problems, "; "), kRemedy));
}

Context::~Context() { eglDestroyContext(display_, context_); }

Context::Use::Use(const Context& context) : context_(context) {
  eglBindAPI(EGL_OPENGL_API);  // each thread has its own choice
  if (!eglMakeCurrent(context.display_, EGL_NO_SURFACE, EGL_NO_SURFACE, context.context_)) {
    fail_backend(egl_failure("the OpenGL context was lost"));
  }
}

Context::Use::~Use() { eglMakeCurrent(context_.display_, EGL_NO_SURFACE, EGL_NO_SURFACE, EGL_NO_CONTEXT); }

void Context::check_not_lost() {
  is_lost_ = is_lost_ || (glGetGraphicsResetStatusARB && glGetGraphicsResetStatusARB() != GL_NO_ERROR);
  if (is_lost_) fail_backend(std::string(kLost));
}

void check_errors() {
  const GLenum error = glGetError();
  if (error == kContextLost) fail_backend(std::string(kLost));
  if (error == GL_OUT_OF_MEMORY) fail_backend("the OpenGL device is out of memory; use --backend software");
  if (error != GL_NO_ERROR)
    fail_backend(fmt::format("the OpenGL driver reported error {:#x}; use --backend software", error));
}

}  // namespace gl

std::vector<std::string> gl_devices() {
  const std::vector<gl::Device>& devices = gl::all_devices();
  std::vector<std::string> descriptions;
  for (int index = 0; index < static_cast<int>(devices.size()); ++index) {
    const std::string_view platform = devices[index].handle ? "" : " (surfaceless platform)";
    try {
      descriptions.push_back(fmt::format("{}{}", gl::Context(index).description(), platform));
    } catch (const Error& error) {
      descriptions.push_back(error.diagnostics().front().message);
    }
  }
  return descriptions;
}

}  // namespace diorama
