// The trace backend: a path tracer.
#pragma once

#include <memory>
#include <string_view>

#include "frame/renderer.h"

namespace diorama {

struct TraceOptions {
  std::string_view instruction_set{};
  // An image is finished in bands of about this many cells, which bounds the memory and changes no pixel.
  int band_size = 1 << 18;
};

// It takes frames of a scene that `is_traced`, and is otherwise like make_software_renderer.
std::unique_ptr<Renderer> make_trace_renderer(const TraceOptions& options = {});

}  // namespace diorama
