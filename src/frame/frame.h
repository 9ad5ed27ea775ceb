#pragma once

namespace diorama {

// All that a backend needs to draw one image.
struct Frame {};

}  // namespace diorama
