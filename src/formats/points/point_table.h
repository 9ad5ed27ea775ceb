// The reader of point clouds that are a table of text: XYZ, PTS and CSV.
#pragma once

#include "formats/format.h"

namespace diorama {

Format xyz_format();
Format pts_format();
Format csv_format();

}  // namespace diorama
