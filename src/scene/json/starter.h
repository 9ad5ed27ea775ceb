// The scene file that `diorama init` prints.
#pragma once

#include <string>

#include "scene/json/reader.h"

namespace diorama {

// A short scene file, to edit by hand, that draws `model_path` with the output, camera and lighting
// of `resolved` and all else that `overrides` say. Reading it gives back every number to the bit.
std::string starter_scene(const Scene& resolved, const std::string& model_path,
                          std::span<const Override> overrides = {});

}  // namespace diorama
