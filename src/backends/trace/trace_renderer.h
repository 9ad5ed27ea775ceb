// The trace backend: a path tracer.
#pragma once

#include <memory>
#include <string_view>

#include "frame/renderer.h"

namespace diorama {

// It takes frames of a scene that `is_traced`, and is otherwise like make_software_renderer.
std::unique_ptr<Renderer> make_trace_renderer(std::string_view instruction_set = {});

}  // namespace diorama
