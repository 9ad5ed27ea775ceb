#include "scene/pixel_allowance.h"

#include <cmath>

#include "base/numbers.h"
#include "base/text.h"

namespace diorama {

std::optional<PixelAllowance> parse_pixel_allowance(std::string_view text) {
  text = trim(text);
  const bool is_percentage = text.ends_with('%');
  const double amount = parse_number(text.substr(0, text.size() - (is_percentage ? 1 : 0))).value_or(-1);
  if (amount < 0 || (is_percentage ? amount > 100 : amount != std::floor(amount))) return std::nullopt;
  return PixelAllowance{amount, is_percentage};
}

}  // namespace diorama
