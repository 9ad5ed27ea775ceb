// Decoding an ImageSource, wherever its bytes are: in a model, in a file or in UDIM tiles.
#pragma once

#include "image/row_sink.h"
#include "model/material.h"

namespace diorama {

// Returns why the image does not decode, if it does not. A file that cannot be read is an error.
Diagnostics decode_source(const ImageSource& source, FileAccess& files, RowSink& sink);

}  // namespace diorama
