// Finding the kernels that this CPU can run.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace diorama {

// The instruction sets that this build and this CPU have, fastest first.
std::vector<std::string> instruction_sets();

}  // namespace diorama

// SET(name, Highway's namespace), for each that cmake/kernels.cmake compiles beside the scalar one.
#if defined(__x86_64__)
#define DIORAMA_VECTOR_SETS(SET) SET("avx512", N_AVX3) SET("avx2", N_AVX2) SET("sse4", N_SSE4)
#elif defined(__aarch64__)
#define DIORAMA_VECTOR_SETS(SET) SET("neon", N_NEON)
#else
#define DIORAMA_VECTOR_SETS(SET)
#endif

#define DIORAMA_DECLARE_KERNELS(name, space) \
  namespace space {                          \
  extern const Kernels kKernels;             \
  }
#define DIORAMA_RETURN_KERNELS(name, space) \
  if (chosen == (name)) return space::kKernels;

// In a layer's namespace, defines kernels_for(one of instruction_sets). Its kernels define
// `kKernels`, of its own type `Kernels`.
#define DIORAMA_DEFINE_DISPATCH                                          \
  DIORAMA_VECTOR_SETS(DIORAMA_DECLARE_KERNELS)                           \
  DIORAMA_DECLARE_KERNELS("scalar", N_SCALAR)                            \
  const Kernels& kernels_for([[maybe_unused]] std::string_view chosen) { \
    DIORAMA_VECTOR_SETS(DIORAMA_RETURN_KERNELS)                          \
    return N_SCALAR::kKernels;                                           \
  }
