// The reader of PLY models.
#pragma once

#include "formats/format.h"

namespace diorama {

Format ply_format();

}  // namespace diorama
