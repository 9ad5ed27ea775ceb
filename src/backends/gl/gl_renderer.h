// The OpenGL backend.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "frame/renderer.h"

namespace diorama {

// A description of each EGL device; GlOptions::device is an index into this. Throws a backend
// error, with the cause and the remedy, where there is none.
std::vector<std::string> gl_devices();

struct GlOptions {
  std::optional<int> device{};      // default: the first that gives an OpenGL 3.3 context
  int max_tile_side = 4096;         // in pixels; the driver's own limit may lower it
  int max_texture_units = 1 << 10;  // likewise; at least 16
};

// Throws a backend error, with the cause and the remedy, where no context can be made.
std::unique_ptr<Renderer> make_gl_renderer(const GlOptions& options = {});

}  // namespace diorama
