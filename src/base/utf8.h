// Telling UTF-8 from other bytes.
#pragma once

#include <optional>
#include <string_view>

namespace diorama {

struct Utf8Character {
  char32_t code;
  size_t length;  // in bytes
};

// The character that `text` begins with, if that is well-formed UTF-8. `text` must not be empty.
inline std::optional<Utf8Character> first_utf8_character(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  if (lead < 0x80) return Utf8Character{lead, 1};
  const size_t length = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
  if (lead < 0xC2 || lead > 0xF4 || text.size() < length) return std::nullopt;
  char32_t code = lead & (0x7F >> length);
  for (size_t i = 1; i < length; ++i) {
    if ((text[i] & 0xC0) != 0x80) return std::nullopt;
    code = code << 6 | (text[i] & 0x3F);
  }
  const char32_t smallest = length == 4 ? 0x10000 : length == 3 ? 0x800 : 0x80;
  if (code < smallest || code > 0x10FFFF || (code >= 0xD800 && code < 0xE000)) return std::nullopt;
  return Utf8Character{code, length};
}

}  // namespace diorama
