// Files that people take for a model that can be read, and what to tell them.
#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "formats/format.h"

namespace diorama {

// "it is an FBX file, which is not supported; ...", or nothing for a file of no known kind.
std::optional<std::string> foreign_problem(const std::filesystem::path& file, const FileSample& sample);

}  // namespace diorama
