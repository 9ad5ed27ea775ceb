#include "batch/output/pattern.h"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <map>
#include <unordered_map>

#include "base/numbers.h"
#include "base/text.h"

namespace diorama {
namespace {

namespace fs = std::filesystem;

constexpr int kMostDigits = 20;

// The paths that one pattern gives the frames of one input.
struct Series {
  const Pattern* pattern;
  const Input* input;

  std::string path(const fs::path& working_folder, int frame) const {
    return (working_folder / pattern->path(*input, frame)).lexically_normal();
  }
};

struct Claim {
  Series series;
  int frame;
};

[[noreturn]] void refuse(const Claim& first, const Claim& second) {
  const auto describe = [&](const Claim& claim) {
    const Input& input = *claim.series.input;
    std::string text = in_quotes(input.argument);
    if (input.is_sequence()) text = fmt::format("frame {} of {}", claim.frame, text);
    if (first.series.pattern == second.series.pattern) return text;
    return fmt::format("{} for {}", claim.series.pattern->flag(), text);
  };
  const char* remedy = first.series.pattern->has_name() ? "rename one, or give them in separate calls"
                                                        : "put {name} in the pattern";
  if (first.series.input == second.series.input) remedy = "put {frame} in the pattern";
  if (first.series.pattern != second.series.pattern) remedy = "give each its own pattern";
  throw Error(Fault::usage, {},
              fmt::format("{} and {} would both get the path {}; {}", describe(first), describe(second),
                          in_quotes(first.series.pattern->path(*first.series.input, first.frame)), remedy));
}

// The part of `path` between the slashes on either side of `offset`.
std::string_view step_at(std::string_view path, size_t offset) {
  path = path.substr(0, path.find('/', offset));
  return path.substr(path.rfind('/') + 1);
}

std::string without_digits(std::string text) {
  std::erase_if(text, [](char letter) { return letter >= '0' && letter <= '9'; });
  return text;
}

template <class Visit>
void for_each_path(const std::vector<Series>& group, const fs::path& working_folder, Visit visit) {
  for (const Series& series : group) {
    const FrameRange& frames = series.input->frames;
    for (int i = 0; i < frames.count(); ++i) {
      visit(series.path(working_folder, frames[i]), Claim{series, frames[i]});
    }
  }
}

// Keeps 8 bytes a path, and the path itself only where two hashes are equal.
void refuse_overlap(const std::vector<Series>& group, const fs::path& working_folder) {
  const std::hash<std::string> hash;
  std::vector<size_t> hashes;
  for_each_path(group, working_folder,
                [&](const std::string& path, const Claim&) { hashes.push_back(hash(path)); });
  std::ranges::sort(hashes);
  if (std::ranges::adjacent_find(hashes) == hashes.end()) return;

  std::unordered_map<std::string, Claim> suspects;
  for_each_path(group, working_folder, [&](const std::string& path, const Claim& claim) {
    const auto [first, last] = std::equal_range(hashes.begin(), hashes.end(), hash(path));
    if (last - first == 1) return;
    if (const auto [earlier, is_new] = suspects.emplace(path, claim); !is_new) refuse(earlier->second, claim);
  });
}

}  // namespace

Pattern::Pattern(std::string_view text, std::string_view flag) : flag_(flag) {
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
    if (field == "{name}" || field == "{frame}") {
      parts_.push_back({field == "{name}" ? Kind::name : Kind::frame});
    } else if (digits) {
      parts_.push_back({.kind = Kind::frame, .digits = *digits});
    } else {
      throw Error(
          Fault::usage, {.key = flag_},
          fmt::format("unknown placeholder {}; use {{name}}, {{frame}} or {{frame:N}} with N up to {}",
                      in_quotes(field), kMostDigits));
    }
  }
}

Pattern Pattern::in_folder(std::string_view folder, std::string_view extension) {
  Pattern pattern("", "--output");
  pattern.parts_ = {{Kind::text, fs::path(folder) / ""},
                    {Kind::name},
                    {Kind::sequence_suffix},
                    {Kind::text, std::string(extension)}};
  return pattern;
}

std::string Pattern::path(const Input& input, int frame) const {
  std::string path;
  std::vector<size_t> name_starts;
  for (const Part& part : parts_) {
    if (part.kind == Kind::name) name_starts.push_back(path.size());
    if (part.kind == Kind::sequence_suffix && !input.is_sequence()) continue;
    if (part.kind == Kind::sequence_suffix) path += '_';
    if (part.kind == Kind::text || part.kind == Kind::name) {
      path += part.kind == Kind::text ? part.text : input.name;
    } else {
      path += fmt::format("{:0{}}", frame, std::max(part.digits, 1));
    }
  }
  // The file "...obj" has the name "..", which as a step of the path would lead out of the folder.
  const std::string spelled = path;
  for (const size_t start : name_starts) {
    const std::string_view step = step_at(spelled, start);
    if (step == "." || step == "..") path.replace(start, input.name.size(), input.name.size(), '_');
  }
  return path;
}

bool Pattern::has_name() const {
  return std::ranges::any_of(parts_, [](const Part& part) { return part.kind == Kind::name; });
}

bool Pattern::has_frame() const {
  return std::ranges::any_of(parts_, [](const Part& part) {
    return part.kind == Kind::frame || part.kind == Kind::sequence_suffix;
  });
}

std::string extension_of(std::string_view path) { return to_lower(fs::path(path).extension().string()); }

void refuse_shared_paths(const Job& job, std::span<const Pattern> patterns,
                         const std::string& contact_sheet) {
  std::error_code error;
  const fs::path working_folder = fs::current_path(error);
  // Series can meet only if their paths differ in digits alone, so most need not be spelled out.
  std::map<std::string, std::vector<Series>> groups;
  for (const Pattern& pattern : patterns) {
    for (const Input& input : job.inputs) {
      const Series series{&pattern, &input};
      if (input.frames.count() == 0) continue;
      if (input.frames.count() > 1 && !pattern.has_frame()) {
        refuse({series, input.frames[0]}, {series, input.frames[1]});
      }
      groups[without_digits(series.path(working_folder, 0))].push_back(series);
    }
  }
  for (const auto& [outline, group] : groups) {
    if (group.size() > 1) refuse_overlap(group, working_folder);
  }
  if (contact_sheet.empty()) return;
  const std::string sheet = (working_folder / contact_sheet).lexically_normal();
  for_each_path(groups[without_digits(sheet)], working_folder,
                [&](const std::string& path, const Claim& claim) {
                  if (path != sheet) return;
                  throw Error(Fault::usage, {.key = "--contact-sheet"},
                              fmt::format("an image of {} is written to that path too",
                                          in_quotes(claim.series.input->argument)));
                });
}

}  // namespace diorama
