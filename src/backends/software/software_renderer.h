// The software backend.
#pragma once

#include <memory>
#include <string_view>

#include "backends/simd/instruction_sets.h"
#include "frame/renderer.h"

namespace diorama {

// The CPU pipeline, on the fastest instruction set unless one is named. It uses the threads of the
// oneTBB arena that calls it. Throws as choose_instruction_set does.
std::unique_ptr<Renderer> make_software_renderer(std::string_view instruction_set = {});

}  // namespace diorama
