// The environment BRDF of the split-sum approximation (Karis 2013).
#pragma once

#include <memory>

#include "image/texture.h"

namespace diorama {

// The table behind the shaders' split_sum. It is worked out on first use, and thread-safe.
std::shared_ptr<const Texture> brdf_table();

}  // namespace diorama
