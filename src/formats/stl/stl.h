// The reader of STL models.
#pragma once

#include "formats/format.h"

namespace diorama {

Format stl_format();

}  // namespace diorama
