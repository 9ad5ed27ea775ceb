// The reader of OBJ models.
#pragma once

#include "formats/format.h"

namespace diorama {

Format obj_format();

}  // namespace diorama
