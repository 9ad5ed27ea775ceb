// The PNG encoder that spends time on size. Thread-safe.
#pragma once

#include "base/files.h"
#include "image/image.h"

namespace diorama {

// The same pixels in the smallest form that holds them: a palette, grey, or no alpha where that will do.
Bytes encode_small_png(const Image& image, bool is_srgb);
Bytes encode_small_png(const Raster<uint16_t>& grey);

}  // namespace diorama
