// How many pixels of an image may differ from its reference.
#pragma once

#include <optional>
#include <string_view>

namespace diorama {

struct PixelAllowance {
  double amount = 0;  // a count, or a percentage of the image
  bool is_percentage = false;

  bool operator==(const PixelAllowance&) const = default;
};

// "N" or "P%", with P up to 100.
std::optional<PixelAllowance> parse_pixel_allowance(std::string_view text);

}  // namespace diorama
