// The environment BRDF of the split-sum approximation (Karis 2013), and the shapes of its lobes.
#pragma once

#include <memory>

#include "image/texture.h"

namespace diorama {

// The table behind the shaders' brdf_entry: see kAlbedoBlock. It is worked out on first use, and thread-safe.
std::shared_ptr<const Texture> brdf_table(bool with_sheen);

}  // namespace diorama
