#include "formats/ply/ply_body.h"

#include "formats/ply/ply_values.h"

namespace diorama {
namespace {

// What follows the last row, or nothing if the rows do not fit.
std::optional<std::string_view> bytes_after_rows(PlyHeader header, std::string_view body,
                                                 const TextFile& file) {
  header.body = body;
  PlyBinaryValues values(file, header);
  const auto skip = [&](double size) {
    if (!(size >= 0 && size <= static_cast<double>(values.rest().size()))) return false;
    values.skip(static_cast<size_t>(size));
    return true;
  };
  for (const PlyElement& element : header.elements) {
    if (const std::optional<size_t> size = fixed_row_size(element)) {
      if (!skip(static_cast<double>(element.count) * *size)) return std::nullopt;
      continue;
    }
    for (uint64_t row = 0; row < element.count; ++row) {
      for (const PlyProperty& property : element.properties) {
        if (property.length_type && values.rest().size() < size_of(*property.length_type))
          return std::nullopt;
        const double count = property.length_type ? values.next(*property.length_type) : 1;
        if (!skip(count * size_of(property.type))) return std::nullopt;
      }
    }
  }
  return values.rest();
}

// Empty unless there is an LF, and a CR before each.
Bytes without_added_returns(std::string_view body) {
  Bytes bytes;
  for (size_t end = body.find('\n'); end != std::string_view::npos; end = body.find('\n')) {
    if (end == 0 || body[end - 1] != '\r') return {};
    bytes.insert(bytes.end(), body.begin(), body.begin() + end);
    bytes.back() = '\n';
    body.remove_prefix(end + 1);
  }
  if (!bytes.empty()) bytes.insert(bytes.end(), body.begin(), body.end());
  return bytes;
}

}  // namespace

Bytes realign_binary_body(PlyHeader& header, const TextFile& file, Diagnostics& warnings) {
  constexpr size_t kMostLineEnds = 4;
  const std::string_view body = header.body;
  const size_t line_ends = std::min(body.find_first_not_of("\r\n"), std::min(body.size(), kMostLineEnds));
  Bytes restored = std::string_view(file.text.data(), body.data()).ends_with("\r\n")
                       ? without_added_returns(body)
                       : Bytes();
  if (line_ends == 0 && restored.empty()) return {};

  // A value may begin with the byte of a line end, and a sound file may end with one.
  const auto surplus = bytes_after_rows(header, body, file);
  if (surplus && surplus->find_first_not_of("\r\n") == std::string_view::npos) return {};
  const auto is_filled = [&](std::string_view bytes) { return bytes_after_rows(header, bytes, file) == ""; };
  for (size_t skipped = 1; skipped <= line_ends; ++skipped) {
    if (!is_filled(body.substr(skipped))) continue;
    header.body = body.substr(skipped);
    return {};
  }
  if (restored.empty() || !is_filled(view(restored))) return {};
  warn(warnings, {file.name}, "the binary data was saved as text, with CRLF for each LF; undoing that");
  header.body = view(restored);
  return restored;
}

}  // namespace diorama
