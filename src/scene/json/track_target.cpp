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
    if (whole.set_one) return whole.set_one(index, value[0]);
    std::vector<double> numbers = whole.get();
    if (numbers.empty()) return;
    numbers[index] = value[0];
    const bool is_zero = std::all_of(numbers.begin(), numbers.end(), [](double part) { return part == 0; });
    if (whole.form != Form::nonzero || !is_zero) whole.set(numbers);
  };
  return {Form::number, whole.range, set, [whole, index] {
            const std::vector<double> numbers = whole.get();
            return numbers.empty() ? numbers : std::vector{numbers[index]};
          }};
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

TrackTargets::TrackTargets(Scene& scene, Visit visit) : keys_(scene_keys(scene)), visit_(std::move(visit)) {}

TrackTarget TrackTargets::find(std::string_view path, bool indexed) {
  const std::vector<std::string_view> animated = split_words(kAnimatedKeys);
  const std::string first = take_step(path);
  const Key* key = keys_.find(first);
  if (!key) return {.problem = unknown_message("key", first, animated)};
  if (!has_word(kAnimatedKeys, key->name)) {
    return {.problem = "a track can only set what is in " + quoted_alternatives(animated)};
  }

  TrackTarget target{.path = std::string(key->name)};
  written_path_ = target.path;
  Field field = key->field;
  std::string_view below_foreign_name;
  while (!path.empty() && target.problem.empty()) {
    const auto* numbers = find_option<Numbers>(field);
    if (const auto index = numbers ? component_index(path, numbers->form) : std::nullopt) {
      if (numbers->get().empty() && !numbers->set_one)
        return {.problem = "the scene must give " + target.path + " as a list first"};
      return {component(*numbers, *index), fmt::format("{}.{}", target.path, *index)};
    }
    if (find_option<Object>(field)) {
      enter_object(field, path, target);
    } else if (const auto* list = find_option<List>(field)) {
      const bool has_foreign_names = list->has_foreign_names;
      enter_list(field, path, target, indexed);
      if (has_foreign_names) below_foreign_name = path;
    } else {
      target.problem = fmt::format("there is no {} inside {}", json_quoted(path), target.path);
    }
  }
  target.problem += quoting_advice(below_foreign_name, target.problem);
  if (!target.problem.empty()) return target;
  const auto* numbers = find_option<Numbers>(field);
  if (!numbers || numbers->form == Form::whole)
    return {.problem = "a track needs a number, vector or colour"};
  target.numbers = *numbers;
  return target;
}

void TrackTargets::enter_object(Field& field, std::string_view& rest, TrackTarget& target) {
  if (const auto* name = find_option<MaterialName>(field); name && !name->get().empty()) {
    target.problem = fmt::format("this material has a name; set materials.{}.{}", as_step(name->get()), rest);
    return;
  }
  if (const auto* numbers = find_option<Numbers>(field);
      numbers && std::ranges::any_of(numbers->get(), [](double number) { return number != 0; })) {
    target.warning = fmt::format("this replaces the list that the scene gives as {}", written_path_);
  }
  const Object& object = *find_option<Object>(field);
  const KeyTable table = object.open_for_tracks ? object.open_for_tracks() : object.open();
  const std::string step = take_step(rest);
  const Key* key = table.find(step);
  target.problem = key ? uselessness(table, *key) : unknown_message("key", step, table.names());
  if (!key) return;
  if (visit_) visit_(written_path_, table, *key);
  target.path += fmt::format(".{}", key->name);
  written_path_ += fmt::format(".{}", key->name);
  field = key->field;
}

void TrackTargets::enter_list(Field& field, std::string_view& rest, TrackTarget& target, bool indexed) {
  const List list = *find_option<List>(field);
  std::optional<size_t> index = indexed ? parse_index(take_step(rest)) : take_named_item(list, rest, target);
  if (indexed && !(index && *index < list.size())) {
    target.problem = "there is no such item";
    index.reset();
  }
  if (!index) return;
  target.path += fmt::format(".{}", *index);
  written_path_ += "." + (list.written_as_object ? as_step(list.name(*index)) : std::to_string(*index));
  field = list.item(*index);
}

std::optional<size_t> TrackTargets::take_named_item(const List& list, std::string_view& rest,
                                                    TrackTarget& target) {
  auto entry = names_.find(target.path);
  if (entry == names_.end()) {
    std::vector<std::string> names(list.size());
    for (size_t item = 0; list.name && item < names.size(); ++item) names[item] = list.name(item);
    entry = names_.emplace(target.path, std::move(names)).first;
  }
  ItemNames& items = entry->second;
  if (const std::optional<size_t> index = items.take_item(rest, !list.written_as_object)) return index;
  if (list.has_foreign_names) {
    const size_t index = list.size();
    list.resize(index + 1);
    items.add(list.name(index) = take_step(rest));
    return index;
  }
  target.problem = items.problem(rest);
  if (target.path == "materials")
    target.problem += fmt::format("; a model's own material is changed by meshes.N.edit.{}", rest);
  return std::nullopt;
}

}  // namespace diorama
