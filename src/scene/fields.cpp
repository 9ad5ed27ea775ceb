#include "scene/fields.h"

#include <algorithm>

#include "base/text.h"

namespace diorama {
namespace {

bool has_word(std::string_view text, std::string_view word) {
  const std::vector<std::string_view> words = split_words(text);
  return std::find(words.begin(), words.end(), word) != words.end();
}

}  // namespace

size_t number_count(Form form) {
  if (form == Form::whole || form == Form::number) return 1;
  if (form == Form::pair) return 2;
  return form == Form::matrix ? 16 : 3;
}

const Key* Section::find(std::string_view name) const {
  for (const Key& key : keys) {
    if (equal_ignoring_case(key.name, name)) return &key;
  }
  return nullptr;
}

std::vector<std::string_view> Section::names() const {
  std::vector<std::string_view> names;
  names.reserve(keys.size());
  for (const Key& key : keys) names.push_back(key.name);
  return names;
}

bool Section::applies(const Key& key) const {
  if (key.rules.types.empty()) return true;
  const auto& type = std::get<Choice>(find("type")->field);
  return has_word(key.rules.types, split_words(type.names)[type.get().value_or(0)]);
}

bool contradict(const Key& a, const Key& b) {
  return has_word(a.rules.excludes, b.name) || has_word(b.rules.excludes, a.name);
}

bool is_ignored_key(std::string_view name) {
  return name.starts_with('_') || equal_ignoring_case(name, "$schema") ||
         equal_ignoring_case(name, "description");
}

std::vector<std::string_view> split_words(std::string_view text) {
  std::vector<std::string_view> words;
  for (size_t start = 0; start < text.size();) {
    const size_t end = std::min(text.find(' ', start), text.size());
    words.push_back(text.substr(start, end - start));
    start = end + 1;
  }
  return words;
}

}  // namespace diorama
