// Numbers in short texts, such as flags and keys. Tokenizer reads those of model files.
#pragma once

#include <charconv>
#include <optional>
#include <string_view>

namespace diorama {

// All of `text` as a Number, as std::from_chars spells it.
template <class Number, class... Base>
std::optional<Number> parse_exactly(std::string_view text, Base... base) {
  Number number{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number, base...);
  if (error != std::errc() || end != text.data() + text.size()) return std::nullopt;
  return number;
}

// All of `text` as a finite number. It may have a plus sign, and spaces around it.
std::optional<double> parse_number(std::string_view text);

// All of `text` as the index of a list item.
inline std::optional<size_t> parse_index(std::string_view text) { return parse_exactly<size_t>(text); }

// All of `text` as a whole number from `least` to `most`.
std::optional<int> parse_whole(std::string_view text, int least, int most);

}  // namespace diorama
