#include "base/text.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <cstring>
#include <optional>

#include "base/utf8.h"

namespace diorama {
namespace {

using namespace std::string_view_literals;

constexpr char32_t kReplacement = 0xFFFD;

uint8_t byte_at(std::string_view text, size_t index) { return static_cast<uint8_t>(text[index]); }

struct Character {
  char32_t code;
  size_t length;  // in bytes
  bool is_utf8;
};

char32_t from_windows_1252(uint8_t byte) {
  static constexpr std::array<char16_t, 32> kFrom0x80 = {
      0x20AC, 0x81,   0x201A, 0x192,  0x201E, 0x2026, 0x2020, 0x2021, 0x2C6,  0x2030, 0x160,
      0x2039, 0x152,  0x8D,   0x17D,  0x8F,   0x90,   0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
      0x2013, 0x2014, 0x2DC,  0x2122, 0x161,  0x203A, 0x153,  0x9D,   0x17E,  0x178};
  return byte >= 0x80 && byte < 0xA0 ? kFrom0x80[byte - 0x80] : byte;
}

// The UTF-8 character that `text` begins with, or else its first byte as Windows-1252.
Character first_character(std::string_view text) {
  if (const auto character = first_utf8_character(text)) return {character->code, character->length, true};
  return {from_windows_1252(byte_at(text, 0)), 1, false};
}

template <class Text>
void append_utf8(Text& text, char32_t code) {
  const int following = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  const char32_t lead = following == 0 ? 0 : 0xFF80 >> following;
  text.push_back(static_cast<char>(lead | code >> 6 * following));
  for (int i = following - 1; i >= 0; --i) text.push_back(static_cast<char>(0x80 | (code >> 6 * i & 0x3F)));
}

// UTF-16 or UTF-32.
struct WideEncoding {
  size_t unit_size;
  bool big_endian;
};

std::optional<WideEncoding> wide_encoding(std::string_view text) {
  if (text.starts_with("\xFF\xFE\0\0"sv)) return WideEncoding{4, false};
  if (text.starts_with("\0\0\xFE\xFF"sv)) return WideEncoding{4, true};
  if (text.starts_with("\xFF\xFE")) return WideEncoding{2, false};
  if (text.starts_with("\xFE\xFF")) return WideEncoding{2, true};

  // Without a mark, UTF-16 shows by a zero in every other byte, as all our formats are mostly ASCII.
  const size_t units = std::min<size_t>(text.size() / 2, 128);
  std::array<size_t, 2> zeros{};
  for (size_t i = 0; i < units * 2; ++i) zeros[i % 2] += text[i] == 0;
  if (zeros[1] > units / 2 && zeros[0] <= units / 16) return WideEncoding{2, false};
  if (zeros[0] > units / 2 && zeros[1] <= units / 16) return WideEncoding{2, true};
  return std::nullopt;
}

Bytes from_wide(std::string_view text, WideEncoding encoding) {
  const size_t size = encoding.unit_size;
  const size_t units = text.size() / size;
  const auto unit = [&](size_t index) {
    char32_t code = 0;
    for (size_t i = 0; i < size; ++i) {
      code = code << 8 | byte_at(text, index * size + (encoding.big_endian ? i : size - 1 - i));
    }
    return code;
  };
  Bytes result;
  result.reserve(units);
  for (size_t i = 0; i < units; ++i) {
    char32_t code = unit(i);
    if (code >> 10 == 0xD800 >> 10 && i + 1 < units && unit(i + 1) >> 10 == 0xDC00 >> 10) {
      code = 0x10000 + ((code & 0x3FF) << 10 | (unit(++i) & 0x3FF));
    }
    append_utf8(result, code > 0x10FFFF || (code >= 0xD800 && code < 0xE000) ? kReplacement : code);
  }
  return result;
}

struct Survey {
  bool valid_utf8 = true;
  bool has_return = false;
};

// One pass, which takes blocks of ASCII at the speed of memory.
Survey survey(std::string_view text) {
  constexpr size_t kBlock = 4096;
  Survey found;
  while (!text.empty()) {
    const std::string_view block = text.substr(0, kBlock);
    uint8_t all_bits = 0;
    for (const char c : block) all_bits |= static_cast<uint8_t>(c);
    found.has_return = found.has_return || block.find('\r') != std::string_view::npos;
    size_t done = all_bits < 0x80 ? block.size() : 0;
    while (done < block.size()) {
      const Character character = first_character(text.substr(done));
      found.valid_utf8 = found.valid_utf8 && character.is_utf8;
      done += character.length;
    }
    text.remove_prefix(done);
  }
  return found;
}

// Valid sequences stay, because a file edited on two systems holds both encodings.
Bytes from_legacy(std::string_view text) {
  Bytes result;
  result.reserve(text.size() + text.size() / 64);
  while (!text.empty()) {
    const Character character = first_character(text);
    append_utf8(result, character.code);
    text.remove_prefix(character.length);
  }
  return result;
}

void unify_line_ends(Bytes& bytes) {
  std::string_view rest = view(bytes);
  char* out = bytes.data();
  while (!rest.empty()) {
    const size_t length = std::min(rest.find('\r'), rest.size());
    std::memmove(out, rest.data(), length);
    out += length;
    rest.remove_prefix(length);
    if (rest.empty()) break;
    // CR CR LF is what CRLF becomes when a Windows program writes it in text mode.
    rest.remove_prefix(rest.starts_with("\r\n") ? 2 : rest.starts_with("\r\r\n") ? 3 : 1);
    *out++ = '\n';
  }
  bytes.resize(out - bytes.data());
}

bool is_control(char32_t code) {
  const bool reorders_text = (code >= 0x202A && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
  return code < 0x20 || (code >= 0x7F && code < 0xA0) || reorders_text;
}

char lower_case(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; }

char32_t fold_letter(char32_t code) {
  // The letters U+00C0 to U+017F without their accents; '.' where there is no plain one.
  constexpr std::string_view kPlain =
      "aaaaaa.ceeeeiiii.nooooo.ouuuuy..aaaaaa.ceeeeiiii.nooooo.ouuuuy.y"
      "aaaaaaccccccccddddeeeeeeeeeegggggggghhhhiiiiiiiiii..jjkk.lllllll"
      "lllnnnnnn...oooooo..rrrrrrssssssssttttttuuuuuuuuuuuuwwyyyzzzzzz.";
  static_assert(kPlain.size() == 0x180 - 0xC0);
  if (code < 0x80) return lower_case(static_cast<char>(code));
  if (code >= 0xC0 && code < 0x180 && kPlain[code - 0xC0] != '.') return kPlain[code - 0xC0];
  const bool capital = (code >= 0xC0 && code < 0xDF) || (code >= 0x391 && code <= 0x3A9) ||
                       (code >= 0x410 && code <= 0x42F);  // Latin, Greek, Cyrillic
  return capital ? code + 0x20 : code;
}

}  // namespace

Bytes decode_text(Bytes bytes) {
  if (const auto encoding = wide_encoding(view(bytes))) bytes = from_wide(view(bytes), *encoding);

  constexpr std::string_view kMark = "\xEF\xBB\xBF";
  size_t marks = 0;
  while (view(bytes).substr(marks).starts_with(kMark)) marks += kMark.size();
  bytes.erase(bytes.begin(), bytes.begin() + static_cast<ptrdiff_t>(marks));
  // DOS ends a file with Ctrl-Z, and some exporters write their string's terminator.
  while (!bytes.empty() && (bytes.back() == '\x1A' || bytes.back() == '\0')) bytes.pop_back();

  const Survey found = survey(view(bytes));
  if (!found.valid_utf8) bytes = from_legacy(view(bytes));
  if (found.has_return) unify_line_ends(bytes);
  return bytes;
}

std::string printable(std::string_view text) {
  std::string result;
  while (!text.empty()) {
    const Character character = first_character(text);
    if (character.is_utf8 && !is_control(character.code)) {
      result += text.substr(0, character.length);
    } else if (character.length == 1) {
      result += fmt::format("\\x{:02x}", byte_at(text, 0));
    } else {
      result += fmt::format("\\u{:04x}", static_cast<uint32_t>(character.code));
    }
    text.remove_prefix(character.length);
  }
  return result;
}

std::string fold_name(std::string_view name) {
  std::string result;
  while (!name.empty()) {
    const Character character = first_character(name);
    const bool combining_accent = character.code >= 0x300 && character.code < 0x370;  // as macOS writes
    if (!combining_accent) append_utf8(result, fold_letter(character.code));
    name.remove_prefix(character.length);
  }
  return result;
}

std::string in_quotes(std::string_view text) {
  constexpr size_t kLongest = 200;
  size_t length = 0;
  while (length < std::min(text.size(), kLongest)) length += first_character(text.substr(length)).length;
  return fmt::format("\"{}{}\"", text.substr(0, length), length < text.size() ? "..." : "");
}

std::string to_lower(std::string_view text) {
  std::string result(text);
  for (char& c : result) c = lower_case(c);
  return result;
}

bool equal_ignoring_case(std::string_view a, std::string_view b) {
  return std::ranges::equal(a, b, {}, lower_case, lower_case);
}

std::vector<std::string_view> split(std::string_view text, std::string_view separators) {
  std::vector<std::string_view> parts;
  for (size_t end = 0; (end = text.find_first_of(separators)) != text.npos; text.remove_prefix(end + 1)) {
    parts.push_back(text.substr(0, end));
  }
  parts.push_back(text);
  return parts;
}

std::vector<std::string_view> split_words(std::string_view words) {
  return words.empty() ? std::vector<std::string_view>() : split(words, " ");
}

bool has_word(std::string_view words, std::string_view word) {
  for (size_t at = words.find(word); !word.empty() && at != words.npos; at = words.find(word, at + 1)) {
    const size_t end = at + word.size();
    if ((at == 0 || words[at - 1] == ' ') && (end == words.size() || words[end] == ' ')) return true;
  }
  return false;
}

std::string_view trim(std::string_view text) {
  constexpr std::string_view kSpaces = " \t\n\r\v\f";
  text.remove_prefix(std::min(text.find_first_not_of(kSpaces), text.size()));
  return text.substr(0, text.find_last_not_of(kSpaces) + 1);
}

}  // namespace diorama
