// The looks: named sets of defaults, each made of keys that a scene could hold itself.
#pragma once

#include <span>

#include "scene/json/document.h"
#include "scene/json/reader.h"

namespace diorama {

// Adds to a scene's tree the keys of its look that it lacks, and then makes the changes, which can therefore
// reach into those keys or remove them. The look itself may come from a change. Reports as apply_override
// does.
void apply_look_and_overrides(JsonValue& root, std::span<const Override> overrides, Diagnostics& errors);

}  // namespace diorama
