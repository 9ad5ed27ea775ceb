#include "formats/obj/continued_lines.h"

#include "base/text.h"
#include "base/tokenizer.h"

namespace diorama {

void join_continued_lines(Bytes& bytes, std::string_view keywords) {
  const std::string_view text = view(bytes);
  size_t checked = 0;  // the current statement has no comment before this
  for (size_t at = text.find('\\'); at != std::string_view::npos; at = text.find('\\', at + 1)) {
    const size_t end = text.find_first_not_of(" \t", at + 1);
    if (end == std::string_view::npos || text[end] != '\n') continue;
    const std::string_view before = text.substr(checked, at - checked);
    checked = end;
    if (before.find('#', before.rfind('\n') + 1) != std::string_view::npos) continue;
    std::string_view after = text.substr(end + 1);
    Tokenizer next(take_line(after));
    if (has_word(keywords, to_lower(next.word())) && !next.empty()) continue;
    bytes[at] = ' ';
    bytes[end] = '\r';
  }
}

std::string on_one_line(std::string_view name) {
  std::string joined;
  for (const std::string_view piece : split(name, "\r"))
    joined.append(joined.empty() ? "" : " ").append(trim(piece));
  return joined;
}

}  // namespace diorama
