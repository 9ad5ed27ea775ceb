// OpenEXR's lossy DWAA and DWAB compression. The library's decoders are not used, as pixels must not depend
// on the machine: the C++ one picks its inverse DCT by the CPU, and reads one file differently with and
// without AVX; the C one, in Debian 12's version 3.1.5, has no DWA.
#pragma once

#include <span>

#include "base/files.h"
#include "image/exr_chunk.h"

namespace diorama {

// The chunk's samples, uncompressed. Throws DamagedExrChunk.
Bytes decompress_dwa(std::string_view packed, const ExrChunk& chunk, std::span<const ExrChannel> channels);

}  // namespace diorama
