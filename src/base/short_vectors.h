// The compiler's own vectors of 128 bits. Their width is the same on every CPU, and each lane rounds as a
// scalar does.
#pragma once

#include <cstdint>

namespace diorama {

using Float4 = float __attribute__((vector_size(16)));
using Int4 = int32_t __attribute__((vector_size(16)));
using Byte16 = uint8_t __attribute__((vector_size(16)));

}  // namespace diorama
