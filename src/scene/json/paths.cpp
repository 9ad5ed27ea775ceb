#include "scene/json/paths.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/text.h"
#include "scene/json/values.h"

namespace diorama {

size_t quoted_length(std::string_view path) {
  if (!path.starts_with('"')) return 0;
  size_t end = 1;
  while (end < path.size() && path[end] != '"') end += path[end] == '\\' ? 2 : 1;
  return end < path.size() ? end + 1 : 0;
}

std::string take_step(std::string_view& path) {
  std::string step;
  size_t length = quoted_length(path);
  if (length > 0 && (length == path.size() || path[length] == '.')) {
    for (size_t at = 1; at + 1 < length; ++at) step += path[at] == '\\' ? path[++at] : path[at];
  } else {
    step = path.substr(0, path.find('.'));
    length = step.size();
  }
  path.remove_prefix(std::min(length + 1, path.size()));
  return step;
}

std::string as_step(std::string_view name) {
  if (!name.empty() && name.find_first_of(".=\"") == std::string_view::npos) return std::string(name);
  std::string step = "\"";
  for (const char character : name) {
    if (character == '"' || character == '\\') step += '\\';
    step += character;
  }
  return step + '"';
}

bool is_well_formed_path(std::string_view path) {
  if (path.empty() || path.back() == '.') return false;
  while (!path.empty() && path.front() != '.') take_step(path);
  return path.empty();
}

std::optional<size_t> component_index(std::string_view step, Form form) {
  const std::string_view letters = form == Form::color ? "rgb" : "xyz";
  const size_t letter = step.size() == 1 ? letters.find(to_lower(step)) : std::string_view::npos;
  const size_t index = parse_index(step).value_or(letter);
  const size_t count = number_count(form);
  return count > 1 && index < count ? std::optional(index) : std::nullopt;
}

std::string quoting_advice(std::string_view rest, std::string_view problem) {
  const std::string step = take_step(rest);
  const bool may_be_part_of_name = !rest.empty() && problem.starts_with("unknown key " + json_quoted(step));
  return may_be_part_of_name
             ? R"(; put a name that has a dot in double quotes, as in edit."Material.001".color)"
             : "";
}

ItemNames::ItemNames(std::vector<std::string> names) : names_(std::move(names)) {
  for (size_t index = 0; index < names_.size(); ++index) index_name(index);
}

void ItemNames::add(std::string name) {
  names_.push_back(std::move(name));
  index_name(names_.size() - 1);
}

void ItemNames::index_name(size_t index) {
  const auto [entry, is_first] = indices_.emplace(names_[index], index);
  if (!is_first) entry->second = kSeveral;
  longest_ = std::max(longest_, names_[index].size());
}

std::optional<size_t> ItemNames::take_item(std::string_view& path, bool by_index) const {
  std::string_view rest = path;
  const std::string step = take_step(rest);
  std::optional<size_t> index = by_index ? parse_index(step) : std::nullopt;
  if (quoted_length(path) > 0) {
    const auto entry = indices_.find(step);
    index = entry == indices_.end() ? std::nullopt : std::optional(entry->second);
  }
  if (index && *index < names_.size()) {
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
  const bool is_quoted = quoted_length(path) > 0;
  const std::string step = take_step(path);
  if (indices_.contains(step))
    return fmt::format("several items are named {}; use an index", json_quoted(step));
  if (!is_quoted && parse_index(step))
    return fmt::format("there is no item {} in a list of {}", step, names_.size());
  constexpr size_t kMostCompared = 1000;
  std::vector<std::string_view> known;
  for (size_t index = 0; index < std::min(names_.size(), kMostCompared); ++index) {
    if (!names_[index].empty()) known.emplace_back(names_[index]);
  }
  return unknown_message("name", step, known);
}

}  // namespace diorama
