#include "batch/output/path_claims.h"

#include <fmt/core.h>

#include <algorithm>
#include <filesystem>
#include <map>
#include <set>
#include <unordered_map>

#include "base/text.h"

namespace diorama {
namespace {

namespace fs = std::filesystem;

using Unit = FileSeries::Unit;

// One of the files that a pattern gives an input. With no input, the pattern's only file.
struct Claim {
  const Pattern* pattern;
  const Input* input = nullptr;
  ImageKey image{};

  std::string path() const { return pattern->path(input ? *input : Input(), image); }
};

// The files of one view, whose paths differ in digits alone.
struct ClaimRun {
  Claim first;
  FrameRange frames{0, 0};
};

// Spells paths so that two for one place are equal, short of links.
class PathSpeller {
 public:
  PathSpeller() {
    std::error_code ignored;
    working_folder_ = fs::current_path(ignored) / "";
  }

  std::string operator()(const Claim& claim) const {
    std::string path = claim.path();
    if (!path.starts_with('/')) path.insert(0, working_folder_);
    const bool is_plain = path.find("//") == path.npos && path.find("./") == path.npos;
    return is_plain ? path : fs::path(path).lexically_normal().native();
  }

 private:
  std::string working_folder_;
};

std::string remedy_for(const Claim& a, const Claim& b) {
  const Pattern& pattern = *a.pattern;
  if (a.pattern != b.pattern) return "give each its own pattern";
  if (a.input == b.input) {
    if (a.image.view == b.image.view) return "put {frame} in the pattern";
    return pattern.has_view() ? "rename one of the views" : "put {view} in the pattern";
  }
  if (pattern.flag() == "--references") return "rename one, or test each against a folder of its own";
  if (!pattern.has_name()) return "put {name} in the pattern";
  const bool differ_in_folder = a.input->dir != b.input->dir;
  if (a.input->name == b.input->name && (differ_in_folder || a.input->ext != b.input->ext)) {
    const std::optional<std::string> example = pattern.fuller_text(*a.input);
    return fmt::format("put {} in the pattern{}", differ_in_folder ? "{dir}" : "{ext}",
                       example ? fmt::format(", as in {} '{}'", pattern.flag(), *example) : "");
  }
  return "rename one, or give them in separate calls";
}

[[noreturn]] void refuse_claims(const Claim& first, const Claim& second) {
  if (!first.input || !second.input) {
    const Claim& other = first.input ? first : second;
    throw Error(Fault::usage, {.key = (first.input ? second : first).pattern->flag()},
                other.input ? fmt::format("an image of {} is written to that path too",
                                          in_quotes(other.input->argument))
                            : other.pattern->flag() + " is written to that path too");
  }
  const auto describe = [&](const Claim& claim) {
    const Input& input = *claim.input;
    std::string text = in_quotes(input.argument);
    if (input.has_views()) text = fmt::format("view {} of {}", in_quotes(input.view(claim.image).name), text);
    if (input.is_sequence()) text = fmt::format("frame {} of {}", claim.image.frame, text);
    return first.pattern == second.pattern ? text : fmt::format("{} for {}", claim.pattern->flag(), text);
  };
  throw Error(Fault::usage, {},
              fmt::format("{} and {} would both get the path {}; {}", describe(first), describe(second),
                          in_quotes(first.path()), remedy_for(first, second)));
}

// Throws if the pattern lacks a placeholder that the input's own files need.
void refuse_own_overlap(const FileSeries& series, const Input& input) {
  const Pattern& pattern = series.pattern;
  const Claim first{&pattern, &input, input.image(0)};
  if (series.unit == Unit::image && input.frames.count() > 1 && !pattern.has_frame())
    refuse_claims(first, {&pattern, &input, input.image(1)});
  if (series.unit != Unit::input && input.views->size() > 1 && !pattern.has_view())
    refuse_claims(first, {&pattern, &input, input.image(input.frames.count())});
}

std::string without_digits(std::string text) {
  std::erase_if(text, [](char letter) { return letter >= '0' && letter <= '9'; });
  return text;
}

template <class Visit>
void for_each_claim(const std::vector<ClaimRun>& group, Visit visit) {
  for (auto [claim, frames] : group) {
    for (int index = 0; index < frames.count(); ++index) {
      claim.image.frame = frames[index];
      visit(claim);
    }
  }
}

// Keeps 8 bytes a path, and the path itself only where two hashes are equal.
void refuse_overlap(const std::vector<ClaimRun>& group, const PathSpeller& spell) {
  const std::hash<std::string> hash;
  std::vector<size_t> hashes;
  for_each_claim(group, [&](const Claim& claim) { hashes.push_back(hash(spell(claim))); });
  std::ranges::sort(hashes);
  if (std::ranges::adjacent_find(hashes) == hashes.end()) return;

  std::unordered_map<std::string, Claim> suspects;
  for_each_claim(group, [&](const Claim& claim) {
    const std::string path = spell(claim);
    const auto [first, last] = std::equal_range(hashes.begin(), hashes.end(), hash(path));
    if (last - first == 1) return;
    if (const auto [earlier, is_new] = suspects.emplace(path, claim); !is_new)
      refuse_claims(earlier->second, claim);
  });
}

}  // namespace

void refuse_shared_paths(const Job& job, std::span<const FileSeries> series,
                         std::span<const Pattern> singles) {
  const PathSpeller spell;
  // Runs can meet only if their paths differ in digits alone, so most need not be spelled out.
  std::map<std::string, std::vector<ClaimRun>> groups;
  const auto add = [&](const ClaimRun& run) { groups[without_digits(spell(run.first))].push_back(run); };
  for (const auto& files : series) {
    for (const Input& input : job.inputs) {
      if (input.image_count() == 0) continue;
      refuse_own_overlap(files, input);
      const int first = input.frames.first;
      const int views = files.unit == Unit::input ? 1 : static_cast<int>(input.views->size());
      for (int view = 0; view < views; ++view)
        add({{&files.pattern, &input, {view, first}},
             files.unit == Unit::image ? input.frames : FrameRange{first, first}});
    }
  }
  for (const Pattern& pattern : singles) add({{&pattern}});
  for (const auto& [outline, group] : groups) {
    if (group.size() > 1) refuse_overlap(group, spell);
  }
}

void PathClaims::claim(Job& part, std::span<const FileSeries> series) {
  const PathSpeller spell;
  std::set<size_t> added;
  const auto claim_first = [&](const FileSeries& files, const Input& input) {
    refuse_own_overlap(files, input);
    const Claim first{&files.pattern, &input, input.image(0)};
    const size_t hash = std::hash<std::string>()(spell(first));
    if (!std::ranges::binary_search(hashes_, hash) && added.insert(hash).second) return;
    throw Error(
        Fault::usage, {input.argument},
        fmt::format(
            "an earlier input has the path {} too; put {{dir}}, {{name}} and {{ext}} in the pattern of {}",
            in_quotes(first.path()), files.pattern.flag()));
  };
  for (Input& input : part.inputs) {
    if (input.image_count() == 0) continue;
    try {
      for (const FileSeries& files : series) claim_first(files, input);
    } catch (const Error& error) {
      input.refuse(error);
    }
  }
  const auto first_added = hashes_.insert(hashes_.end(), added.begin(), added.end());
  std::inplace_merge(hashes_.begin(), first_added, hashes_.end());
}

}  // namespace diorama
