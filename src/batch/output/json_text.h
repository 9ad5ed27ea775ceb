// File names as JSON strings.
#pragma once

#include <string>
#include <string_view>

namespace diorama {

// In quotes, and all ASCII. A file name need not be UTF-8: each byte that is not becomes a lone surrogate,
// U+DC80 to U+DCFF, from which the name can be had back (PEP 383). No control character is left.
std::string json_string(std::string_view text);

}  // namespace diorama
