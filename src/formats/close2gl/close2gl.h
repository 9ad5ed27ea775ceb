// The reader of Close2GL models.
#pragma once

#include "formats/format.h"

namespace diorama {

Format close2gl_format();

}  // namespace diorama
