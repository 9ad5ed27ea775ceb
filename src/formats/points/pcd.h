// The reader of the Point Cloud Library's PCD files: text, binary and compressed.
#pragma once

#include "formats/format.h"

namespace diorama {

Format pcd_format();

}  // namespace diorama
