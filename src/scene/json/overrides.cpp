#include "scene/json/overrides.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>

#include "base/text.h"
#include "scene/json/keys.h"
#include "scene/json/paths.h"
#include "scene/json/values.h"

namespace diorama {
namespace {

using Kind = JsonValue::Kind;

JsonValue parse_value(const Override& change) {
  JsonValue value;
  try {
    value = parse_json(change.value, change.origin);
  } catch (const Error&) {
    value = {.kind = Kind::string, .text = change.value};
  }
  set_origin(value, change.origin);
  return value;
}

// Replaces a value but not its key.
void assign(JsonValue& target, JsonValue value) {
  value.key = std::move(target.key);
  value.key_place = target.key_place;
  target = std::move(value);
}

// Follows a path through the JSON tree and, in step, through the keys of a scratch scene, which say
// whether what is missing on the way is an object or a list.
class Editor {
 public:
  Editor(JsonValue& root, const Override& change)
      : root_(root), value_(parse_value(change)), place_{.origin = change.origin} {}

  // Returns what is wrong, or "".
  std::string edit(JsonValue& node, const Field& field, std::string_view path) {
    if (const auto* object = find_option<Object>(field)) {
      if (node.kind == Kind::string) spell_out(node, field);
      return edit_object(node, object->open(), path);
    }
    if (const auto* list = find_option<List>(field)) return edit_list(node, *list, path);
    if (const auto* numbers = find_option<Numbers>(field)) return edit_component(node, *numbers, path);
    return fmt::format("there is no {} inside this value; set it as a whole", json_quoted(path));
  }

 private:
  // Turns a map's path or a material's name into the object that it stands for.
  void spell_out(JsonValue& node, const Field& field) const {
    if (find_option<FilePath>(field)) {
      JsonValue file = node;
      file.key = "file";
      assign(node, {.kind = Kind::object, .place = node.place, .items = {file}});
    } else if (const JsonValue* materials = find_member(root_, "materials")) {
      const auto is_named = [&](const JsonValue& material) { return material.key == node.text; };
      const auto material = std::find_if(materials->items.begin(), materials->items.end(), is_named);
      if (material != materials->items.end()) assign(node, *material);
    }
  }

  std::string edit_object(JsonValue& node, const KeyTable& table, std::string_view path) {
    const std::string step = take_step(path);
    if (is_ignored_key(step)) return {};
    const Key* key = table.find(step);
    if (!key) return unknown_key_message(step, table);
    if (node.kind == Kind::null) assign(node, {.kind = Kind::object, .place = place_});
    if (node.kind != Kind::object) return edit_failure(node);
    if (value_.kind != Kind::null) {
      std::erase_if(node.items, [&](const JsonValue& member) {
        const Key* other = table.find(member.key);
        return other && contradict(*key, *other);
      });
    }
    const JsonValue* member = find_member(node, key->name);
    const size_t index = member ? member - node.items.data() : add_item(node, key->name);
    return edit_item(node, index, key->field, path);
  }

  std::string edit_list(JsonValue& node, const List& list, std::string_view path) {
    const Kind kind = list.written_as_object ? Kind::object : Kind::list;
    if (node.kind == Kind::null) assign(node, {.kind = kind, .place = place_});
    if (node.kind != kind) return edit_failure(node);
    std::vector<std::string> names;
    for (const JsonValue& item : node.items) {
      const JsonValue* name = find_member(item, "name");
      names.push_back(list.written_as_object ? item.key : name ? name->text : "");
    }
    const ItemNames items(std::move(names));
    std::optional<size_t> index = items.take_item(path, !list.written_as_object);
    if (!index) {
      const std::string_view whole_path = path;
      const std::string step = take_step(path);
      if (!list.written_as_object && parse_index(step) != node.items.size()) return items.problem(whole_path);
      index = add_item(node, step);
    }
    list.resize(1);
    const std::string problem = edit_item(node, *index, list.item(0), path);
    return list.has_foreign_names ? problem + quoting_advice(path, problem) : problem;
  }

  std::string edit_component(JsonValue& node, const Numbers& numbers, std::string_view path) {
    const std::optional<size_t> index = component_index(path, numbers.form);
    if (!index) return fmt::format("there is no {} inside this value", json_quoted(path));
    if (node.kind != Kind::list) {
      std::vector<double> parts = node.kind == Kind::null ? numbers.get() : std::vector<double>();
      if (const auto number = as_number(node)) parts.assign(number_count(numbers.form), *number);
      if (parts.empty()) return "the scene does not give this value as a list; set it as a whole";
      assign(node, {.kind = Kind::list, .place = place_});
      for (const double part : parts) node.items.push_back({Kind::number, place_, part});
    }
    if (*index >= node.items.size()) return edit_failure(node);
    node.items[*index] = value_;
    return {};
  }

  std::string edit_item(JsonValue& parent, size_t index, const Field& field, std::string_view path) {
    JsonValue& item = parent.items[index];
    const bool is_new = item.kind == Kind::null;
    std::string problem;
    if (path.empty()) {
      assign(item, value_);
    } else if (const auto* numbers = find_option<Numbers>(field);
               numbers && component_index(path, numbers->form)) {
      problem = edit_component(item, *numbers, path);
    } else {
      problem = edit(item, field, path);
    }
    const bool leaves_nothing = value_.kind == Kind::null || !problem.empty();
    if (leaves_nothing && (is_new || path.empty())) parent.items.erase(parent.items.begin() + index);
    return problem;
  }

  size_t add_item(JsonValue& parent, std::string_view key) const {
    parent.items.push_back({.place = place_, .key = std::string(key), .key_place = place_});
    return parent.items.size() - 1;
  }

  static std::string edit_failure(const JsonValue& node) {
    return fmt::format("the scene has {} on the way; set that value as a whole", describe(node));
  }

  JsonValue& root_;
  JsonValue value_;
  TextPlace place_;
};

// Gives `key` to each mesh that has a `file`, among those in the list `list` of `parent` and their children.
void set_on_file_meshes(JsonValue& parent, std::string_view list, const std::string& key, JsonValue value) {
  value.key = key;
  for (JsonValue& meshes : parent.items) {
    if (meshes.kind != Kind::list || !equal_ignoring_case(meshes.key, list)) continue;
    for (JsonValue& mesh : meshes.items) {
      set_on_file_meshes(mesh, "children", key, value);
      if (!find_member(mesh, "file")) continue;
      std::erase_if(mesh.items,
                    [&](const JsonValue& member) { return equal_ignoring_case(member.key, key); });
      mesh.items.push_back(value);
    }
  }
}

}  // namespace

void apply_override(JsonValue& root, const Override& change, Diagnostics& errors) {
  const std::string& path = change.path;
  if (change.only_if_absent && find_member(root, path)) return;
  if (change.on_file_meshes) return set_on_file_meshes(root, "meshes", change.path, parse_value(change));
  if (!is_well_formed_path(path)) {
    throw Error(
        Fault::usage, {change.origin},
        fmt::format("{} is not a path; write keys joined by dots, as in camera.fov=30", json_quoted(path)));
  }
  Scene scratch;
  const Object scene{"scene", [&scratch] { return scene_keys(scratch); }};
  const bool too_deep = static_cast<size_t>(std::count(path.begin(), path.end(), '.')) > kMaxDocumentDepth;
  std::string problem = too_deep ? nesting_limit_message() : Editor(root, change).edit(root, scene, path);
  if (!problem.empty()) errors.push_back({Severity::error, {change.origin, 0, 0, path}, std::move(problem)});
}

bool is_overridden(const JsonValue& value) {
  return !value.place.origin.empty() || std::ranges::any_of(value.items, is_overridden);
}

JsonValue model_document(const std::string& model) {
  const JsonValue file{.kind = Kind::string, .text = model, .key = "file"};
  const JsonValue mesh{.kind = Kind::object, .items = {file}};
  const JsonValue meshes{.kind = Kind::list, .items = {mesh}, .key = "meshes"};
  return {.kind = Kind::object, .items = {meshes}};
}

}  // namespace diorama
