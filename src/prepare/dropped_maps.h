// Saying which maps a backend has no texture units for.
#pragma once

#include "prepare/prepared_scene.h"

namespace diorama {

// `most_maps` is Renderer::most_maps. The first frame speaks for all.
void warn_of_dropped_maps(const PreparedScene& prepared, size_t most_maps, Diagnostics& warnings);

}  // namespace diorama
