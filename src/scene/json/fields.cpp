#include "scene/json/fields.h"

#include <algorithm>

#include "base/text.h"

namespace diorama {

size_t number_count(Form form) {
  if (form == Form::whole || form == Form::number) return 1;
  if (form == Form::pair) return 2;
  return form == Form::matrix ? 16 : 3;
}

void copy_value(const Field& from, const Field& to, uint32_t bits) {
  const auto* numbers = find_option<Numbers>(from);
  if (std::vector<double> values = numbers ? numbers->get() : std::vector<double>(); !values.empty()) {
    const Numbers& target = *find_option<Numbers>(to);
    const std::vector<double> old = target.get();
    for (size_t index = 0; index < old.size(); ++index) {
      if ((bits >> index & 1) == 0) values[index] = old[index];
    }
    target.set(values);
  } else if (const auto* flag = find_option<Flag>(from)) {
    find_option<Flag>(to)->set(flag->get() == true);
  } else if (const auto* choice = find_option<Choice>(from)) {
    if (const std::optional<size_t> index = choice->get()) find_option<Choice>(to)->set(*index);
  }
}

const Key* KeyTable::find(std::string_view name) const {
  for (const Key& key : keys) {
    if (equal_ignoring_case(key.name, name)) return &key;
  }
  return nullptr;
}

std::vector<std::string_view> KeyTable::names() const {
  std::vector<std::string_view> names;
  names.reserve(keys.size());
  for (const Key& key : keys) names.push_back(key.name);
  return names;
}

bool KeyTable::applies(const Key& key) const {
  if (key.rules.types.empty()) return true;
  const auto& type = std::get<Choice>(find("type")->field);
  const std::optional<size_t> index = type.get();
  return !index || has_word(key.rules.types, split_words(type.names)[*index]);
}

bool contradict(const Key& a, const Key& b) {
  return has_word(a.rules.excludes, b.name) || has_word(b.rules.excludes, a.name);
}

bool is_ignored_key(std::string_view name) {
  return name.starts_with('_') || equal_ignoring_case(name, "$schema") ||
         equal_ignoring_case(name, "description");
}

}  // namespace diorama
