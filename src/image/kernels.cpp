#include "image/kernels.h"

#include "base/dispatch.h"

namespace diorama::imaging {

DIORAMA_DEFINE_DISPATCH

const Kernels& fastest_kernels() {
  static const Kernels& fastest = kernels_for(instruction_sets().front());
  return fastest;
}

}  // namespace diorama::imaging
