// Files that people take for a model that can be read, and what to tell them.
#pragma once

#include <optional>
#include <string>
#include <string_view>

namespace diorama {

// "it is an FBX file, which is not supported; ...", or nothing for bytes of no known kind.
std::optional<std::string> foreign_format_problem(std::string_view bytes);

}  // namespace diorama
