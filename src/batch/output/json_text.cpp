#include "batch/output/json_text.h"

#include <fmt/core.h>

#include "base/utf8.h"

namespace diorama {

std::string json_string(std::string_view text) {
  constexpr std::string_view kEscaped = "\"\\\b\f\n\r\t";
  constexpr std::string_view kEscapes = "\"\\bfnrt";
  std::string literal = "\"";
  const auto add_unit = [&](uint32_t unit) { literal += fmt::format("\\u{:04x}", unit); };
  while (!text.empty()) {
    const auto character = first_utf8_character(text);
    const uint32_t code = character ? character->code : 0xdc00 + static_cast<uint8_t>(text[0]);
    if (const size_t escape = kEscaped.find(text[0]); escape != std::string_view::npos) {
      literal += {'\\', kEscapes[escape]};
    } else if (code >= ' ' && code <= '~') {
      literal += text[0];
    } else if (code < 0x10000) {
      add_unit(code);
    } else {
      add_unit(0xd800 + ((code - 0x10000) >> 10));
      add_unit(0xdc00 + (code & 0x3ff));
    }
    text.remove_prefix(character ? character->length : 1);
  }
  return literal + '"';
}

}  // namespace diorama
