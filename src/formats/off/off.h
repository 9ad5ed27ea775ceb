// Geomview's Object File Format, as text.
#pragma once

#include "formats/format.h"

namespace diorama {

Format off_format();

}  // namespace diorama
