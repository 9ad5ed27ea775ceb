#include "base/dispatch.h"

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

}  // namespace diorama
