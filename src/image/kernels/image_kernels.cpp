#include "image/kernels.h"

#ifdef HWY_COMPILE_ONLY_SCALAR

namespace diorama::imaging::N_SCALAR {
extern const Kernels kKernels{};
}

#else

#include "image/kernels/halve.h"
#include "image/kernels/jpeg.h"
#include "image/kernels/unfilter.h"

namespace diorama::imaging::HWY_NAMESPACE {
extern const Kernels kKernels{kWordLanes, unfilter, inverse_dct, double_chroma, ycbcr_to_rgba, halve_row};
}

#endif
