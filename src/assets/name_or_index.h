// Looking up what a scene gives by its name or its index.
#pragma once

#include <algorithm>
#include <optional>

#include "base/numbers.h"
#include "scene/scene.h"

namespace diorama {

inline std::string text_of(const NameOrIndex& choice) {
  const int* index = std::get_if<int>(&choice);
  return index ? std::to_string(*index) : std::get<std::string>(choice);
}

// A name may be all digits, and a number may be in quotes: each counts first as what it is written as.
template <class Items, class NameOf = std::identity>
std::optional<int> find_item(const NameOrIndex& choice, const Items& items, NameOf name_of = {}) {
  const std::string text = text_of(choice);
  const std::optional<int> index = parse_whole(text, 0, static_cast<int>(items.size()) - 1);
  const auto named = std::ranges::find(items, text, name_of);
  if (named == items.end() || (index && std::holds_alternative<int>(choice))) return index;
  return static_cast<int>(named - items.begin());
}

}  // namespace diorama
