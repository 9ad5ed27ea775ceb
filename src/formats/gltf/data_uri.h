// Files that are written out in a URI (RFC 2397).
#pragma once

#include <optional>
#include <string_view>

#include "base/error.h"
#include "base/files.h"

namespace diorama {

// The bytes of a "data:" URI, or nothing for any other.
std::optional<Bytes> decode_data_uri(std::string_view uri, const Location& where);

}  // namespace diorama
