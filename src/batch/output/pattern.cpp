#include "batch/output/pattern.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <filesystem>

#include "base/numbers.h"
#include "base/text.h"

namespace diorama {
namespace {

constexpr int kMostDigits = 20;

// Joins a pattern's text and its placeholders' values step by step. A step that a value had a part in is
// never "", "." or "..", which would make the path absolute or lead out of its folder.
class PathBuilder {
 public:
  void add(std::string_view text, bool is_value) {
    has_value_ |= is_value;
    for (const char letter : text) {
      if (letter != '/') {
        step_ += letter;
        defused_ += is_value ? '_' : letter;
        continue;
      }
      has_value_ |= is_value;
      has_vanished_ |= step_.empty() && has_value_;
      if (!step_.empty() || !has_vanished_) path_ += safe_step() + '/';
      step_.clear();
      defused_.clear();
      has_value_ = is_value;
    }
  }

  std::string finish() const { return path_ + safe_step(); }

 private:
  std::string safe_step() const {
    if (!has_value_ || (step_ != "." && step_ != "..")) return step_;
    return defused_ == step_ ? step_ + '_' : defused_;
  }

  std::string path_, step_;
  std::string defused_;  // the step with "_" for each letter of a value
  bool has_value_ = false;
  bool has_vanished_ = false;  // a step came out empty; from then on, no empty one is written
};

std::string without_dot_steps(std::string_view folder) {
  std::string kept;
  for (const std::string_view step : split(folder, "/")) {
    if (!step.empty() && step != ".") kept.append(kept.empty() ? "" : "/").append(step);
  }
  return kept;
}

std::string as_one_step(std::string name) {
  std::ranges::replace(name, '/', '_');
  std::ranges::replace(name, '\0', '_');
  return name;
}

}  // namespace

Pattern::Pattern(std::string_view text, std::string_view flag) : flag_(flag) {
  using Placeholder = std::pair<std::string_view, Kind>;
  constexpr std::array<Placeholder, 5> kPlaceholders{{{"{name}", Kind::name},
                                                      {"{dir}", Kind::dir},
                                                      {"{ext}", Kind::ext},
                                                      {"{view}", Kind::view},
                                                      {"{frame}", Kind::frame}}};
  while (!text.empty()) {
    const bool doubled = text.starts_with("{{") || text.starts_with("}}");
    if (doubled || text.front() != '{') {
      if (parts_.empty() || parts_.back().kind != Kind::text) parts_.emplace_back();
      parts_.back().text += text.front();
      text.remove_prefix(doubled ? 2 : 1);
      continue;
    }
    const std::string_view field = text.substr(0, std::min(text.find('}'), text.size() - 1) + 1);
    text.remove_prefix(field.size());
    constexpr std::string_view kPadded = "{frame:";
    std::optional<int> digits;
    if (field.starts_with(kPadded) && field.ends_with('}')) {
      digits = parse_whole(field.substr(kPadded.size(), field.size() - kPadded.size() - 1), 0, kMostDigits);
    }
    if (const auto* known = std::ranges::find(kPlaceholders, field, &Placeholder::first);
        known != kPlaceholders.end()) {
      parts_.push_back({known->second});
    } else if (digits) {
      parts_.push_back({.kind = Kind::frame, .digits = *digits});
    } else {
      throw Error(
          Fault::usage, {.key = flag_},
          fmt::format("unknown placeholder {}; use {{name}}, {{dir}}, {{ext}}, {{view}}, {{frame}} or "
                      "{{frame:N}} with N up to {}",
                      in_quotes(field), kMostDigits));
    }
  }
}

Pattern Pattern::in_folder(std::string_view folder, std::string_view extension, std::string_view flag) {
  Pattern pattern("", flag);
  pattern.parts_ = {{Kind::text, std::filesystem::path(folder) / ""},
                    {Kind::mirrored_dir},
                    {Kind::name},
                    {Kind::view_suffix},
                    {Kind::frame_suffix},
                    {Kind::text, std::string(extension)}};
  return pattern;
}

std::string Pattern::value_of(const Part& part, const Input& input, const ImageKey& image) {
  const auto view = [&] { return as_one_step(input.view(image).name); };
  const auto frame = [&] { return fmt::format("{:0{}}", image.frame, std::max(part.digits, 1)); };
  switch (part.kind) {
    case Kind::name:
      return input.name;
    case Kind::dir:
      return without_dot_steps(input.dir);
    case Kind::mirrored_dir:
      return input.origin == InputName::Origin::folder ? input.dir + '/' : "";
    case Kind::ext:
      return input.ext;
    case Kind::view:
      return input.has_views() ? view() : "default";
    case Kind::view_suffix:
      return input.has_views() ? '_' + view() : "";
    case Kind::frame:
      return frame();
    case Kind::frame_suffix:
      return input.is_sequence() ? '_' + frame() : "";
    default:
      return part.text;
  }
}

std::string Pattern::path(const Input& input, const ImageKey& image) const {
  PathBuilder builder;
  for (const Part& part : parts_) builder.add(value_of(part, input, image), part.kind != Kind::text);
  return builder.finish();
}

std::optional<std::string> Pattern::fuller_text(const Input& input) const {
  if (!has(Kind::mirrored_dir)) return std::nullopt;
  return fmt::format("{}{{dir}}/{{name}}.{{ext}}{}{}{}", parts_.front().text,
                     input.has_views() ? "_{view}" : "", input.is_sequence() ? "_{frame}" : "",
                     parts_.back().text);
}

bool Pattern::has(Kind kind) const { return std::ranges::count(parts_, kind, &Part::kind) > 0; }

std::string extension_of(std::string_view path) {
  return to_lower(std::filesystem::path(path).extension().string());
}

}  // namespace diorama
