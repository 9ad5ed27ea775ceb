#include "cli/flag_values.h"

#include <fmt/core.h>

#include <algorithm>
#include <climits>

#include "base/numbers.h"
#include "base/text.h"
#include "scene/json/document.h"
#include "scene/json/paths.h"

namespace diorama::cli {
namespace {

// However large: a number past the limit is a limit's error, which the scene reader gives.
bool is_positive_whole(std::string_view text) {
  return text.find_first_not_of("0123456789") == text.npos && text.find_first_not_of('0') != text.npos;
}

}  // namespace

void refuse_value(std::string_view flag, std::string_view text, std::string_view expected) {
  throw Error(Fault::usage, {.key = std::string(flag)},
              fmt::format("expected {}, not {}", expected, in_quotes(text)));
}

int parse_count(std::string_view flag, std::string_view text, int least, int most) {
  if (const std::optional<int> number = parse_whole(text, least, most)) return *number;
  refuse_value(flag, text,
               most == INT_MAX ? fmt::format("a whole number from {} up", least)
                               : fmt::format("a whole number from {} to {}", least, most));
}

std::vector<Override> parse_size(std::string_view text) {
  const std::vector<std::string_view> sides = split(text, "xX");
  if (sides.size() != 2 || !std::ranges::all_of(sides, is_positive_whole)) {
    refuse_value("--size", text, "WIDTHxHEIGHT in pixels, such as 1920x1080");
  }
  return {{"output.width", std::string(sides[0]), "--size"},
          {"output.height", std::string(sides[1]), "--size"}};
}

Override parse_turntable(std::string_view text) {
  if (!is_positive_whole(text)) refuse_value("--turntable", text, "a number of frames from 1 up");
  return {"animation.frames", std::string(text), "--turntable"};
}

std::vector<Override> parse_clip(std::string_view text) {
  // Any other text is a name, even "null" or "001".
  const bool is_index = text.size() <= 9 && std::to_string(parse_index(text).value_or(0)) == text;
  return {{.path = "clip",
           .value = is_index ? std::string(text) : json_quoted(text),
           .origin = "--clip",
           .on_file_meshes = true},
          {.path = "animation", .value = "{}", .origin = "--clip", .only_if_absent = true}};
}

Override parse_assignment(std::string_view text) {
  size_t equals = 0;
  while (equals < text.size() && text[equals] != '=') {  // a quoted step may have one too
    const bool starts_step = equals == 0 || text[equals - 1] == '.';
    equals += std::max<size_t>(starts_step ? quoted_length(text.substr(equals)) : 0, 1);
  }
  if (equals == text.size()) refuse_value("--set", text, "PATH=VALUE, such as camera.fov=30");
  return {std::string(text.substr(0, equals)), std::string(text.substr(equals + 1))};
}

FrameChoice parse_frames(std::string_view text) {
  const std::vector<std::string_view> parts = split(text, ":");
  const std::string_view end = parts.size() > 1 ? parts[1] : parts[0];
  const std::optional<int> first = parse_whole(parts[0], 0, INT_MAX);
  const std::optional<int> last = parse_whole(end, first.value_or(0), INT_MAX);
  const std::optional<int> step = parts.size() > 2 ? parse_whole(parts[2], 1, INT_MAX) : 1;
  if (parts.size() > 3 || !first || (!last && !end.empty()) || !step) {
    refuse_value("--frames", text, "A, A:B or A:B:STEP with 0 <= A <= B and STEP >= 1, such as 0:59");
  }
  return {*first, last, *step};
}

Shard parse_shard(std::string_view text) {
  const std::vector<std::string_view> parts = split(text, "/");
  const std::optional<int> count = parse_whole(parts.back(), 1, INT_MAX);
  const std::optional<int> index = parse_whole(parts.front(), 0, count.value_or(0) - 1);
  if (parts.size() != 2 || !count || !index)
    refuse_value("--shard", text, "I/N with I from 0 to N - 1, such as 0/4");
  return {*index, *count};
}

}  // namespace diorama::cli
