// Colour textures whose alpha channel is not meant as opacity.
#pragma once

#include "image/image.h"

namespace diorama {

// Makes the image opaque, and returns true, if its alpha is empty, as paint programs leave an unused
// channel, or mostly partial, as where games keep a gloss mask in it. A cut-out is neither.
bool remove_stray_alpha(Image& image);

}  // namespace diorama
