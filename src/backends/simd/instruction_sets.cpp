#include "backends/simd/instruction_sets.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "base/error.h"
#include "base/text.h"

namespace diorama {

std::string choose_instruction_set(std::string_view name) {
  constexpr std::array<std::string_view, 5> kKnown{"avx512", "avx2", "sse4", "neon", "scalar"};
  const std::vector<std::string> present = instruction_sets();
  if (name.empty()) return present.front();
  if (std::ranges::count(present, name) > 0) return std::string(name);
  const bool is_known = std::ranges::count(kKnown, name) > 0;
  throw Error(
      is_known ? Fault::backend : Fault::usage, {},
      fmt::format("{} instruction set {}; this CPU has {}", is_known ? "this CPU lacks the" : "unknown",
                  in_quotes(name), fmt::join(present, ", ")));
}

}  // namespace diorama
