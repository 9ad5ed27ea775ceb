// Choosing the kernels that this CPU can run.
#pragma once

#include <span>
#include <string_view>

#include "backends/software/raster_pass.h"

namespace diorama::software {

struct InstructionSet {
  std::string_view name;
  const Kernels* kernels;  // null if this build or this CPU lacks it
};

// Every name that users may give, fastest first.
std::span<const InstructionSet> all_instruction_sets();

}  // namespace diorama::software
