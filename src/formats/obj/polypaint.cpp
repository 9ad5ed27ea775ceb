#include "formats/obj/polypaint.h"

#include <algorithm>

#include "base/numbers.h"
#include "formats/common/colors.h"

namespace diorama {

Buffer<glm::vec4> read_polypaint(std::span<const PolypaintLine> lines, size_t positions, const TextFile& file,
                                 Diagnostics& warnings) {
  constexpr size_t kDigits = 8;
  if (lines.empty()) return {};
  Buffer<glm::vec4> colors(positions, kNoColor);
  bool is_painted = false;  // a model that never was is white
  for (size_t next = 0, first = 0, end = 0; first < lines.size(); first = end) {
    // Each subtool's block follows its vertices, and an unpainted subtool may have none.
    const size_t before = lines[first].positions_before;
    size_t count = 0;
    for (; end < lines.size() && lines[end].positions_before == before; ++end)
      count += lines[end].digits.size() / kDigits;
    next = std::max(next, before - std::min(before, count));
    for (const PolypaintLine& line : lines.subspan(first, end - first)) {
      for (size_t at = 0; at < line.digits.size(); at += kDigits) {
        const std::optional<uint32_t> mrgb = parse_exactly<uint32_t>(line.digits.substr(at, kDigits), 16);
        if (!mrgb || at + kDigits > line.digits.size()) {
          warn(warnings, file.locate(&line.digits[at]),
               "#MRGB needs eight hexadecimal digits a vertex; drawing without its colours");
          return {};
        }
        const glm::vec3 rgb(*mrgb >> 16 & 255, *mrgb >> 8 & 255, *mrgb & 255);
        is_painted |= rgb != glm::vec3(255);
        if (next < positions) colors[next++] = {rgb / 255.0F, 1};
      }
    }
  }
  if (!is_painted) return {};
  return colors;
}

}  // namespace diorama
