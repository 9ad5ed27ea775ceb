// The instruction set that a user asks for.
#pragma once

#include <string>
#include <string_view>

#include "base/dispatch.h"

namespace diorama {

// `name`, or the fastest if that is empty. Throws a usage error for an unknown name, and a backend error for
// an instruction set that this CPU lacks.
std::string choose_instruction_set(std::string_view name);

}  // namespace diorama
