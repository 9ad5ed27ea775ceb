// Files that people take for a model that can be read, and what to tell them.
#pragma once

#include <filesystem>
#include <optional>
#include <string>

#include "formats/format.h"

namespace diorama {

// "it is a USD file, which is not supported; ...", or nothing for a file of no known kind.
std::optional<std::string> foreign_problem(const std::filesystem::path& file, const FileSample& sample);

// The same by the name alone, and only for a model.
std::optional<std::string> foreign_model_problem(const std::filesystem::path& file);

}  // namespace diorama
