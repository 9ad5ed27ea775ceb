// Colour textures whose alpha channel is not meant as opacity.
#pragma once

#include <cstdint>
#include <span>

namespace diorama {

// Makes an image opaque, and returns true, if its alpha is empty, as paint programs leave an unused
// channel, or mostly partial, as where games keep a gloss mask in it. A cut-out is neither.
bool remove_stray_alpha(std::span<uint32_t> texels);

}  // namespace diorama
