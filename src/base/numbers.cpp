#include "base/numbers.h"

#include <cmath>

#include "base/text.h"

namespace diorama {

std::optional<double> parse_number(std::string_view text) {
  text = trim(text);
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  const auto number = parse_exactly<double>(text);
  return number && std::isfinite(*number) ? number : std::nullopt;
}

std::optional<int> parse_whole(std::string_view text, int least, int most) {
  const std::optional<int> number = parse_exactly<int>(text);
  return number >= least && number <= most ? number : std::nullopt;
}

}  // namespace diorama
