// The software backend.
#pragma once

#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "frame/renderer.h"

namespace diorama {

// The instruction sets that this build and this CPU have, fastest first.
std::vector<std::string> instruction_sets();

// The CPU pipeline, on the fastest instruction set unless one is named. It uses the threads of the
// oneTBB arena that calls it. Throws a usage error for an unknown name, and a backend error for an
// instruction set that this CPU lacks.
std::unique_ptr<Renderer> make_software_renderer(std::string_view instruction_set = {});

}  // namespace diorama
