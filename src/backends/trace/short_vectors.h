// The compiler's own vectors of 128 bits, for one point or one box. They round alike on every CPU.
#pragma once

#include <cstdint>

namespace diorama::trace {

using Float4 = float __attribute__((vector_size(16)));
using Int4 = int32_t __attribute__((vector_size(16)));

}  // namespace diorama::trace
