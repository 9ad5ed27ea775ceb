#include "backends/simd/instruction_sets.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "base/error.h"
#include "base/text.h"

namespace diorama {

// Highway's own dispatcher lives in a library whose start-up costs more than drawing a frame, so the
// CPU is asked here for the features that hwy/ops/set_macros-inl.h enables on each target.
std::vector<std::string> instruction_sets() {
  std::vector<std::string> names;
#if defined(__x86_64__)
  const bool sse4 = __builtin_cpu_supports("sse4.2");
  const bool avx2 = sse4 && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2") &&
                    __builtin_cpu_supports("fma");
  const bool avx512 = avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") &&
                      __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw");
  if (avx512) names.emplace_back("avx512");
  if (avx2) names.emplace_back("avx2");
  if (sse4) names.emplace_back("sse4");
#elif defined(__aarch64__)
  names.emplace_back("neon");
#endif
  names.emplace_back("scalar");
  return names;
}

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
