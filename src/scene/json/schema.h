// The key tables as a JSON Schema.
#pragma once

#include <string>

namespace diorama {

// The scene file's JSON Schema, as indented text.
std::string scene_schema();

}  // namespace diorama
