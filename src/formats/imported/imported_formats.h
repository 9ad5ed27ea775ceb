// The formats that assimp and Open CASCADE read for us, each in a process of its own.
#pragma once

#include "formats/format.h"

namespace diorama {

std::vector<Format> imported_formats();

}  // namespace diorama
