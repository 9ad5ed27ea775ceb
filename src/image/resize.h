// Stretching an image to another size.
#pragma once

#include "image/image.h"

namespace diorama {

// Halves it while it is twice too large, then filters bilinearly with clamped edges. Levels are blended
// as they are stored, since they may be colours or data.
Image resized(Image image, int width, int height);

}  // namespace diorama
