#pragma once

#include <cstdint>
#include <span>

#include "base/buffer.h"

namespace diorama {

// A zlib stream (RFC 1950), made in parallel. Its bytes do not depend on the number of threads.
Buffer<uint8_t> zlib_compress(std::span<const uint8_t> data);

}  // namespace diorama
