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

// The length of the step in double quotes that `path` begins with, quotes included, or else 0. Within it a
// backslash makes the next character a plain one.
size_t quoted_length(std::string_view path);

// Removes the first step from `path` and returns it, without any quotes.
std::string take_step(std::string_view& path);

// `name` as one step.
std::string as_step(std::string_view name);

// Whether it has at least one step, and no empty one.
bool is_well_formed_path(std::string_view path);

// Which of a vector's or colour's numbers a step means: an index, x, y, z, r, g or b.
std::optional<size_t> component_index(std::string_view step, Form form);

// For a path that fails below an item of a list whose names are a model's: advice, or "".
std::string quoting_advice(std::string_view rest, std::string_view problem);

// The items of one list, as a path can name them.
class ItemNames {
 public:
  explicit ItemNames(std::vector<std::string> names);

  void add(std::string name);

  // Removes an item's index or name, which may have dots in it, from the front of `path`. A quoted step is a
  // name. Leaves `path` alone if it names no item, or several.
  std::optional<size_t> take_item(std::string_view& path, bool by_index) const;

  // Why take_item found nothing.
  std::string problem(std::string_view path) const;

 private:
  static constexpr size_t kSeveral = -1;

  void index_name(size_t index);

  std::vector<std::string> names_;
  std::unordered_map<std::string, size_t> indices_;
  size_t longest_ = 0;
};

}  // namespace diorama
