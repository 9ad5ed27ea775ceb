// The changes that --set makes to a scene's JSON.
#pragma once

#include "scene/json/document.h"
#include "scene/json/reader.h"

namespace diorama {

// Makes the change in a scene's JSON tree, which then refers to `change.origin`. A value of null
// removes the key or item, and a key replaces those that contradict it. Throws a usage error for a
// malformed path. A path that leads nowhere in this scene is added to `errors`.
void apply_override(JsonValue& root, const Override& change, Diagnostics& errors);

// Whether the command line gave `value`, or anything in it.
bool is_overridden(const JsonValue& value);

// The tree of {"meshes": [{"file": model}]}.
JsonValue model_document(const std::string& model);

}  // namespace diorama
