#include "formats/gltf/data_uri.h"

#include <array>

#include "base/text.h"
#include "base/tokenizer.h"

namespace diorama {
namespace {

// tinygltf's own stops without a word at the first character that is not a digit.
Bytes decode_base64(std::string_view text, const Location& where) {
  static constexpr std::array<int8_t, 256> kValues = [] {
    constexpr std::string_view kDigits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    std::array<int8_t, 256> values{};
    values.fill(-1);
    for (size_t i = 0; i < kDigits.size(); ++i) values[kDigits[i]] = static_cast<int8_t>(i);
    return values;
  }();
  Bytes bytes(text.size() * 3 / 4);
  size_t size = 0;
  uint32_t bits = 0;
  int bit_count = 0;
  for (const char c : text) {
    const int8_t value = kValues[static_cast<uint8_t>(c)];
    if (value < 0 && (c == '=' || is_blank(c))) continue;
    if (value < 0) fail_input(where, "its data URI is not valid base64");
    bits = bits << 6 | value;
    bit_count += 6;
    if (bit_count < 8) continue;
    bit_count -= 8;
    bytes[size++] = static_cast<char>(bits >> bit_count);
  }
  bytes.resize(size);
  return bytes;
}

}  // namespace

std::optional<Bytes> decode_data_uri(std::string_view uri, const Location& where) {
  if (!uri.starts_with("data:")) return std::nullopt;
  const size_t comma = uri.find(',');
  if (comma == std::string_view::npos || !uri.substr(0, comma).ends_with(";base64")) {
    fail_input(where, "its data URI is not in base64");
  }
  return decode_base64(uri.substr(comma + 1), where);
}

}  // namespace diorama
