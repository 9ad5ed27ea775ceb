// The Huffman code of DWA's coefficients, which OpenEXR's C library does not export.
#pragma once

#include <cstdint>
#include <string_view>
#include <vector>

namespace diorama {

// Throws DamagedExrChunk unless `packed` holds `count` values.
std::vector<uint16_t> decode_exr_huffman(std::string_view packed, size_t count);

}  // namespace diorama
