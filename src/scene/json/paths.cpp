#include "scene/json/paths.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/text.h"
#include "scene/json/values.h"

namespace diorama {

std::string_view take_step(std::string_view& path) {
  const std::string_view step = path.substr(0, path.find('.'));
  path.remove_prefix(std::min(step.size() + 1, path.size()));
  return step;
}

std::optional<size_t> component_index(std::string_view step, Form form) {
  const std::string_view letters = form == Form::color ? "rgb" : "xyz";
  const size_t letter = step.size() == 1 ? letters.find(to_lower(step)) : std::string_view::npos;
  const size_t index = parse_index(step).value_or(letter);
  const size_t count = number_count(form);
  return count > 1 && index < count ? std::optional(index) : std::nullopt;
}

ItemNames::ItemNames(std::vector<std::string> names) : names_(std::move(names)) {
  for (size_t index = 0; index < names_.size(); ++index) {
    if (names_[index].empty()) continue;
    const auto [entry, is_first] = indices_.emplace(names_[index], index);
    if (!is_first) entry->second = kSeveral;
    longest_ = std::max(longest_, names_[index].size());
  }
}

std::optional<size_t> ItemNames::take_item(std::string_view& path, bool by_index) const {
  std::string_view rest = path;
  if (const auto index = parse_index(take_step(rest)); by_index && index && *index < names_.size()) {
    path = rest;
    return index;
  }
  for (size_t length = std::min(path.size(), longest_); length > 0; --length) {
    if (length < path.size() && path[length] != '.') continue;
    const auto entry = indices_.find(std::string(path.substr(0, length)));
    if (entry == indices_.end()) continue;
    if (entry->second == kSeveral) return std::nullopt;
    path.remove_prefix(std::min(length + 1, path.size()));
    return entry->second;
  }
  return std::nullopt;
}

std::string ItemNames::problem(std::string_view path) const {
  const std::string step(take_step(path));
  if (indices_.contains(step))
    return fmt::format("several items are named {}; use an index", json_quoted(step));
  if (parse_index(step)) return fmt::format("there is no item {} in a list of {}", step, names_.size());
  constexpr size_t kMostCompared = 1000;
  std::vector<std::string_view> known;
  for (size_t index = 0; index < std::min(names_.size(), kMostCompared); ++index) {
    if (!names_[index].empty()) known.emplace_back(names_[index]);
  }
  return unknown_message("name", step, known);
}

}  // namespace diorama
