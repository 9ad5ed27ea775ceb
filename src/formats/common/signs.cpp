#include "formats/common/signs.h"

#include <algorithm>

#include "base/text.h"
#include "base/tokenizer.h"

namespace diorama {
namespace {

// Comments do not count, nor the group code that comes first in DXF.
std::string first_word_of(std::string_view text) {
  while (!text.empty()) {
    const std::string_view word = Tokenizer(take_line(text)).word();
    if (!word.empty() && word[0] != '#' && word != "0") return to_lower(word);
  }
  return "";
}

}  // namespace

bool shows(const Sign& sign, const FileSample& sample) {
  const bool is_text = sample.head.find('\0') == std::string_view::npos;
  switch (sign.kind) {
    case Sign::bytes:
      return sample.bytes.substr(std::min(sign.offset, sample.bytes.size())).starts_with(sign.mark);
    case Sign::text:
      return equal_ignoring_case(sample.head.substr(0, sign.mark.size()), sign.mark);
    case Sign::first_word:
      return is_text && has_word(sign.mark, first_word_of(sample.head));
    case Sign::xml_element:
      return sample.head.starts_with('<') && sample.head.find(sign.mark) != std::string_view::npos &&
             to_lower(sample.head.substr(0, 1024)).find("<html") == std::string::npos;
    default:
      return false;
  }
}

}  // namespace diorama
