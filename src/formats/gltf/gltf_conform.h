// Holding a glTF file's JSON to its schema. tinygltf would drop a value of the wrong type in silence.
#pragma once

#include <nlohmann/json_fwd.hpp>

#include "base/error.h"
#include "formats/gltf/gltf_schema.h"

namespace diorama {

// Leaves every listed property of `value` absent or of its type, and returns the errors and warnings. 2.0
// is an integer, as the specification allows. A value whose meaning is plain, such as "0.5" for a number, is
// converted with a warning. Items of a list of objects keep their numbers. `where` is the value's place.
Diagnostics conform(nlohmann::json& value, const GltfProperty& schema, const Location& where);

}  // namespace diorama
