// EGL devices and contexts.
#pragma once

#include <optional>
#include <string>

namespace diorama::gl {

[[noreturn]] void fail_backend(std::string message);

// An OpenGL 3.3 core context that needs no display.
class Context {
 public:
  // On the device with that number in gl_devices(), or on the first that gives one. Throws a backend
  // error with the cause and the remedy.
  explicit Context(std::optional<int> device);
  ~Context();
  Context(const Context&) = delete;
  Context& operator=(const Context&) = delete;

  // Holds the context on this thread, and then frees it for any other.
  class Use {
   public:
    explicit Use(const Context& context);
    ~Use();
    Use(const Use&) = delete;
    Use& operator=(const Use&) = delete;

   private:
    const Context& context_;
  };

  // The driver's name for the renderer, and its OpenGL version.
  const std::string& description() const { return description_; }

  // Throws a backend error if the device was ever reset, which a driver reports only while it lasts.
  // The context is in use.
  void check_not_lost();

 private:
  void* display_ = nullptr;
  void* context_ = nullptr;
  std::string description_;
  bool is_lost_ = false;
};

// Throws a backend error if OpenGL has recorded one.
void check_errors();

}  // namespace diorama::gl
