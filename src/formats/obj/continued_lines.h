// The backslash that continues a line in OBJ and MTL.
#pragma once

#include <string>
#include <string_view>

#include "base/files.h"

namespace diorama {

// Joins each line that ends in a backslash to the next. The line end becomes a carriage return: a
// blank that still counts in line numbers. A Windows path may end in a backslash too, so a comment is
// not continued, nor a line whose next begins with one of `keywords`, which are in lower case.
void join_continued_lines(Bytes& bytes, std::string_view keywords);

// A name from joined lines, with one space at each joint.
std::string on_one_line(std::string_view name);

}  // namespace diorama
