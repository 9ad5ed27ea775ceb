#include "backends/software/instruction_sets.h"

#include <array>

// Highway's own dispatcher lives in a library whose start-up costs more than drawing a frame, so the
// CPU is asked here for the features that hwy/ops/set_macros-inl.h enables on each target.
namespace diorama::software {

// Highway names these namespaces. kernels/kernels.cpp defines the ones that the build has.
namespace N_AVX3 {
extern const Kernels kKernels;
}
namespace N_AVX2 {
extern const Kernels kKernels;
}
namespace N_SSE4 {
extern const Kernels kKernels;
}
namespace N_NEON {
extern const Kernels kKernels;
}
namespace N_SCALAR {
extern const Kernels kKernels;
}

namespace {

std::array<InstructionSet, 5> detect() {
  const Kernels* avx512 = nullptr;
  const Kernels* avx2 = nullptr;
  const Kernels* sse4 = nullptr;
  const Kernels* neon = nullptr;
#if defined(__x86_64__)
  if (__builtin_cpu_supports("sse4.2")) sse4 = &N_SSE4::kKernels;
  if (sse4 && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2") &&
      __builtin_cpu_supports("fma")) {
    avx2 = &N_AVX2::kKernels;
  }
  if (avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") &&
      __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw")) {
    avx512 = &N_AVX3::kKernels;
  }
#elif defined(__aarch64__)
  neon = &N_NEON::kKernels;
#endif
  return {
      {{"avx512", avx512}, {"avx2", avx2}, {"sse4", sse4}, {"neon", neon}, {"scalar", &N_SCALAR::kKernels}}};
}

}  // namespace

std::span<const InstructionSet> all_instruction_sets() {
  static const auto sets = detect();
  return sets;
}

}  // namespace diorama::software
