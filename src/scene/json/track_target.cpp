#include "scene/json/track_target.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "scene/json/keys.h"
#include "scene/json/values.h"

namespace diorama {
namespace {

constexpr std::string_view kAnimatedKeys = "camera meshes materials lights environment ambient";

// One of a vector's numbers, as a field of its own.
Numbers component(const Numbers& whole, size_t index) {
  const auto set = [whole, index](std::span<const double> value) {
    std::vector<double> numbers = whole.get();
    if (numbers.empty()) return;
    numbers[index] = value[0];
    const bool is_zero = std::all_of(numbers.begin(), numbers.end(), [](double part) { return part == 0; });
    if (whole.form != Form::nonzero || !is_zero) whole.set(numbers);
  };
  return {Form::number, whole.range, set, [whole, index] { return std::vector{whole.get()[index]}; }};
}

// Why animating `key` would change nothing, or "".
std::string uselessness(const KeyTable& table, const Key& key) {
  if (!table.applies(key)) {
    return fmt::format("{} is only for the type {}", json_quoted(key.name),
                       quoted_alternatives(split_words(key.rules.types)));
  }
  for (const Key& other : table.keys) {
    const auto* numbers = std::get_if<Numbers>(&other.field);
    if (numbers && numbers->optional && contradict(key, other) && !numbers->get().empty()) {
      return fmt::format("{} contradicts the scene's {}", json_quoted(key.name), json_quoted(other.name));
    }
  }
  return {};
}

}  // namespace

TrackTargets::TrackTargets(Scene& scene) : keys_(scene_keys(scene)) {}

TrackTarget TrackTargets::find(std::string_view path, bool indexed) {
  const std::vector<std::string_view> animated = split_words(kAnimatedKeys);
  const std::string_view first = take_step(path);
  const Key* key = keys_.find(first);
  if (!key) return {.problem = unknown_message("key", first, animated)};
  if (!has_word(kAnimatedKeys, key->name)) {
    return {.problem = "a track can only set what is in " + quoted_alternatives(animated)};
  }

  TrackTarget target{.path = std::string(key->name)};
  Field field = key->field;
  while (!path.empty() && target.problem.empty()) {
    const auto* numbers = find_option<Numbers>(field);
    if (const auto index = numbers ? component_index(path, numbers->form) : std::nullopt) {
      if (numbers->get().empty())
        return {.problem = "the scene must give " + target.path + " as a list first"};
      return {component(*numbers, *index), fmt::format("{}.{}", target.path, *index)};
    }
    if (find_option<Object>(field)) {
      enter_object(field, path, target);
    } else if (find_option<List>(field)) {
      enter_list(field, path, target, indexed);
    } else {
      target.problem = fmt::format("there is no {} inside {}", json_quoted(path), target.path);
    }
  }
  if (!target.problem.empty()) return target;
  const auto* numbers = find_option<Numbers>(field);
  if (!numbers || numbers->form == Form::whole)
    return {.problem = "a track needs a number, vector or colour"};
  target.numbers = *numbers;
  return target;
}

void TrackTargets::enter_object(Field& field, std::string_view& rest, TrackTarget& target) {
  if (const auto* name = find_option<MaterialName>(field); name && !name->get().empty()) {
    target.problem = fmt::format("this material has a name; set materials.{}.{}", name->get(), rest);
    return;
  }
  const KeyTable table = find_option<Object>(field)->open();
  const std::string_view step = take_step(rest);
  const Key* key = table.find(step);
  target.problem = key ? uselessness(table, *key) : unknown_message("key", step, table.names());
  if (!key) return;
  target.path += fmt::format(".{}", key->name);
  field = key->field;
}

void TrackTargets::enter_list(Field& field, std::string_view& rest, TrackTarget& target, bool indexed) {
  const List list = *find_option<List>(field);
  std::optional<size_t> index;
  if (indexed) {
    index = parse_index(take_step(rest));
    if (index >= list.size()) index.reset();
    if (!index) target.problem = "there is no such item";
  } else {
    auto items = names_.find(target.path);
    if (items == names_.end()) {
      std::vector<std::string> names(list.size());
      for (size_t item = 0; list.name && item < names.size(); ++item) names[item] = list.name(item);
      items = names_.emplace(target.path, std::move(names)).first;
    }
    index = items->second.take_item(rest, !list.written_as_object);
    if (!index) target.problem = items->second.problem(rest);
  }
  if (!index) return;
  target.path += fmt::format(".{}", *index);
  field = list.item(*index);
}

}  // namespace diorama
