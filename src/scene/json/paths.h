// Dotted paths, such as "lights.key.color", as --set and tracks write them.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "scene/json/fields.h"

namespace diorama {

// Removes the first step from `path` and returns it.
std::string_view take_step(std::string_view& path);

// Which of a vector's or colour's numbers a step means: an index, x, y, z, r, g or b.
std::optional<size_t> component_index(std::string_view step, Form form);

// The items of one list, as a path can name them.
class ItemNames {
 public:
  explicit ItemNames(std::vector<std::string> names);

  // Removes an item's index or name, which may have dots in it, from the front of `path`.
  // Leaves `path` alone if it names no item, or several.
  std::optional<size_t> take_item(std::string_view& path, bool by_index) const;

  // Why take_item found nothing.
  std::string problem(std::string_view path) const;

 private:
  static constexpr size_t kSeveral = -1;

  std::vector<std::string> names_;
  std::unordered_map<std::string, size_t> indices_;
  size_t longest_ = 0;
};

}  // namespace diorama
