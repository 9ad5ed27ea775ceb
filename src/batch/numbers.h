#pragma once

#include <charconv>
#include <optional>
#include <string_view>

namespace diorama {

// The decimal whole number that `text` is, if it lies from `least` to `most`.
inline std::optional<int> parse_whole(std::string_view text, int least, int most) {
  int number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return number >= least && number <= most ? std::optional(number) : std::nullopt;
}

}  // namespace diorama
