// The reader of LAS point clouds, versions 1.0 to 1.4.
#pragma once

#include "formats/format.h"

namespace diorama {

Format las_format();

}  // namespace diorama
