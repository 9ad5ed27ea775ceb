// How far down its mipmaps a texture still cuts out the shape that it has at full size.
#pragma once

#include <optional>
#include <vector>

#include "image/texture.h"

namespace diorama {

// For each 8-bit cutoff, the last level down to which every part of the texture keeps about the share that
// passes the alpha test. The texture has 8-bit texels and all its levels.
std::vector<uint8_t> find_cut_out_levels(const Texture& texture);

// That level for a cutoff from 0 to 1, or nothing if all levels keep the share.
std::optional<int> cut_out_level(const Texture& texture, double cutoff);

}  // namespace diorama
