#pragma once

#include "base/files.h"
#include "image/image.h"

// All encoders are thread-safe.
namespace diorama {

// Marked as sRGB. An image with no transparency is stored as RGB.
Bytes encode_png(const Image& image);

}  // namespace diorama
