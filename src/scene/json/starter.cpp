#include "scene/json/starter.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "scene/json/document.h"
#include "scene/json/keys.h"
#include "scene/json/looks.h"
#include "scene/json/overrides.h"
#include "scene/json/rules.h"

namespace diorama {
namespace {

// The shortest text that reads back exactly. JSON parsers take "-0" for the integer 0.
std::string number_text(double number) {
  return number == 0 && std::signbit(number) ? "-0.0" : fmt::format("{}", number);
}

// A field of numbers, a flag or a choice as JSON. Empty if it is unset or of another kind.
std::string value_text(const Field& field) {
  if (const auto* numbers = find_option<Numbers>(field)) {
    const std::vector<double> values = numbers->get();
    if (values.empty()) return {};
    const bool is_grey = numbers->form == Form::color && values == std::vector<double>(3, values[0]);
    if (values.size() == 1 || is_grey) return number_text(values[0]);
    std::vector<std::string> parts(values.size());
    std::transform(values.begin(), values.end(), parts.begin(), number_text);
    return fmt::format("[{}]", fmt::join(parts, ", "));
  }
  if (const auto* flag = find_option<Flag>(field)) return flag->get() == true ? "true" : "false";
  const auto* choice = find_option<Choice>(field);
  const std::optional<size_t> index = choice ? choice->get() : std::nullopt;
  return index ? json_quoted(split_words(choice->names)[*index]) : "";
}

std::string member(std::string_view key, std::string_view value) {
  return fmt::format("\"{}\": {}", key, value);
}

// On one line, with each number as it was written.
std::string json_text(const JsonValue& value) {
  using Kind = JsonValue::Kind;
  if (value.kind == Kind::string) return json_quoted(value.text);
  if (value.kind != Kind::list && value.kind != Kind::object)
    return value.text.empty() ? number_text(value.number) : value.text;
  std::vector<std::string> items;
  items.reserve(value.items.size());
  for (const JsonValue& item : value.items)
    items.push_back((value.kind == Kind::object ? json_quoted(item.key) + ": " : "") + json_text(item));
  return fmt::format(fmt::runtime(value.kind == Kind::object ? "{{{}}}" : "[{}]"), fmt::join(items, ", "));
}

// The keys that differ from their defaults, and those in `inviting`, which people often change.
template <class T>
std::vector<std::string> members(T value, KeyTable (*keys)(T&), std::string_view inviting) {
  T initial;
  const KeyTable table = keys(value);
  const KeyTable defaults = keys(initial);

  std::vector<std::string> written;
  for (const Key& key : table.keys) {
    const std::string text = value_text(key.field);
    const bool wanted = text != value_text(defaults.find(key.name)->field) || has_word(inviting, key.name);
    if (wanted && !text.empty() && table.applies(key)) written.push_back(member(key.name, text));
  }
  return written;
}

std::string one_line(const std::vector<std::string>& members) {
  return fmt::format("{{{}}}", fmt::join(members, ", "));
}

// A background that was given is printed as it was written.
std::string output_text(Output output, const JsonValue* given) {
  const JsonValue* background = given ? find_member(*given, "background") : nullptr;
  output.background.reset();
  std::vector<std::string> written = members(output, output_keys, "width height");
  const std::string_view usual = output_keys(output).find("background")->rules.shown_default;
  written.push_back(member("background", background ? json_text(*background) : std::string(usual)));
  return one_line(written);
}

std::string camera_text(Camera camera, const JsonValue* given) {
  // These overrule the others, and a scene file may not have both.
  const bool is_placed = camera.position || camera.from_file || camera.pose;
  if (is_placed) {
    camera.azimuth = Camera().azimuth;
    camera.elevation = Camera().elevation;
    camera.distance.reset();
  }
  if (camera.intrinsics) camera.height = camera.fov = camera.fov_x = std::nullopt;
  if (camera.from_file || camera.pose) {
    camera.position.reset();
    camera.target.reset();
  }
  std::vector<std::string> written = members(camera, camera_keys, is_placed ? "" : "azimuth elevation");
  for (const char* key : {"from_file", "intrinsics", "pose"}) {
    if (const JsonValue* value = given ? find_member(*given, key) : nullptr)
      written.push_back(member(key, json_text(*value)));
  }
  return fmt::format("{{\n    {}\n  }}", fmt::join(written, ",\n    "));
}

std::string lights_text(const std::vector<SceneLight>& lights) {
  std::vector<std::string> lines;
  for (const SceneLight& light : lights) {
    std::vector<std::string> written = members(light, light_keys, "type intensity");
    if (!light.name.empty()) written.insert(written.begin(), member("name", json_quoted(light.name)));
    lines.push_back(one_line(written));
  }
  return lines.empty() ? "[]" : fmt::format("[\n    {}\n  ]", fmt::join(lines, ",\n    "));
}

}  // namespace

std::string starter_scene(const Scene& resolved, const std::string& model_path,
                          std::span<const Override> overrides) {
  JsonValue given = model_document(model_path);
  Diagnostics none;  // reading the scene has reported them
  apply_look_and_overrides(given, overrides, none);

  Scene scene = resolved;
  std::vector<std::string> written{
      member("version", std::to_string(kSceneVersion)),
      member("output", output_text(scene.output, find_member(given, "output"))),
      member("camera", camera_text(scene.camera, find_member(given, "camera"))),
  };
  for (const JsonValue& part : given.items) {
    if (!has_word("version look output camera", part.key))
      written.push_back(member(part.key, json_text(part)));
  }
  if (scene.ambient && !find_member(given, "ambient"))
    written.push_back(member("ambient", value_text(scene_keys(scene).find("ambient")->field)));
  if (scene.environment && !find_member(given, "environment"))
    written.push_back(member("environment", one_line(members(*scene.environment, environment_keys, ""))));
  if (scene.lights && !find_member(given, "lights"))
    written.push_back(member("lights", lights_text(*scene.lights)));
  return fmt::format("{{\n  {}\n}}\n", fmt::join(written, ",\n  "));
}

}  // namespace diorama
