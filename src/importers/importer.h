// What an importer provides, and what it is given. importer.cpp has its main function.
#pragma once

#include <functional>
#include <string>

#include "formats/imported/channel.h"
#include "formats/imported/scene_data.h"

namespace diorama::imported {

// Asks Diorama for a file, by its path from the model's folder.
using FetchFile = std::function<File(const std::string& path)>;

// The extension of the model's name tells its format. What it throws is shown to the user as the cause.
Scene import_model(File model, const FetchFile& fetch);

}  // namespace diorama::imported
