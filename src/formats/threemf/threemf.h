// The reader of 3MF packages.
#pragma once

#include "base/file_tree.h"
#include "formats/format.h"

namespace diorama {

// A package is a ZIP archive, so it is zip_format() that recognises one.
Format threemf_format();

bool is_3mf_package(const FileTree& package);

// In millimetres.
Model read_3mf_package(const FileTree& package, const std::filesystem::path& file, LoadContext& context);

}  // namespace diorama
