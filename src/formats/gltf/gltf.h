// The reader of glTF models.
#pragma once

#include "formats/format.h"

namespace diorama {

Format gltf_format();

}  // namespace diorama
