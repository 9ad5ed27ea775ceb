// How a format shows at the start of a file.
#pragma once

#include <string_view>

#include "formats/format.h"

namespace diorama {

// A binary STL may begin with any words, so signs must be more than a few letters.
struct Sign {
  enum Kind { none, bytes, text, first_word, xml_element } kind = none;
  std::string_view mark{};  // text is in lower case
  size_t offset = 0;        // of bytes
};

bool shows(const Sign& sign, const FileSample& sample);

}  // namespace diorama
