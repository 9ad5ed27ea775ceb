// Where the values of a binary PLY file are, when line ends have been added to it.
#pragma once

#include "base/files.h"
#include "formats/ply/ply_header.h"

namespace diorama {

// Makes `header.body` the bytes that its rows fill exactly, if the file has a blank line after its
// header, or was written in text mode with CRLF for every LF. For the latter it warns, and the body
// then lies in the result.
Bytes realign_binary_body(PlyHeader& header, const TextFile& file, Diagnostics& warnings);

}  // namespace diorama
