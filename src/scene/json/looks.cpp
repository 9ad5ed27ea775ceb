#include "scene/json/looks.h"

#include <algorithm>
#include <array>

#include "base/text.h"
#include "scene/json/overrides.h"

namespace diorama {
namespace {

// A key of a look. Lists in it are words separated by spaces.
struct LookKey {
  std::string_view looks;
  std::string_view
      object;  // a key of the top level, "mesh" for every mesh, or empty for the top level itself
  std::string_view key;
  std::string_view value;     // JSON
  std::string_view unless{};  // keys of that object that it would fight with
};

constexpr std::string_view kEveryLook = "product technical clay scan";
constexpr std::string_view kPlacedCamera = "position distance from_file fov_x pose intrinsics";
constexpr std::string_view kOwnSky = "file faces color preset";

constexpr std::array kLookKeys = std::to_array<LookKey>({
    {"product", "output", "background", R"("#ffffff")"},
    {"technical", "output", "background", R"({"top": "#ffffff", "bottom": "#e3e8ee"})"},
    {"clay", "output", "background", R"("#f2f0ed")"},
    {"scan", "output", "background", R"({"top": "#e7e9ed", "bottom": "#cfd3d9"})"},
    {"product technical clay", "output", "tone_map", R"("neutral")"},
    {"scan", "output", "tone_map", R"("none")"},
    {"product technical scan", "output", "anisotropy", "8"},

    {"product clay", "camera", "fov", "24", kPlacedCamera},
    {"technical", "camera", "fov", "15", kPlacedCamera},
    {"scan", "camera", "fov", "30", kPlacedCamera},
    {"product clay", "camera", "margin", "0.11"},
    {"technical scan", "camera", "margin", "0.07"},
    {"product clay", "camera", "elevation", "16", kPlacedCamera},
    {"technical scan", "camera", "elevation", "30", kPlacedCamera},
    {"scan", "camera", "strays", R"("ignore")"},

    {kEveryLook, "environment", "preset", R"("softbox")", kOwnSky},
    {kEveryLook, "environment", "attach", R"("camera")", kOwnSky},
    {"technical", "environment", "intensity", "0.66", kOwnSky},
    {"clay", "environment", "intensity", "0.8", kOwnSky},
    {"scan", "environment", "intensity", "0.45", kOwnSky},
    {kEveryLook, "environment", "visible", "false"},
    {"technical clay scan", "", "lights",
     R"([{"name": "key", "type": "directional", "attach": "camera", "direction": [0.22, -0.87, -0.44],
          "intensity": 0.3, "specular_color": 0.15, "shadows": false}])"},

    {"product technical scan", "", "occlusion", "{}"},
    {"clay", "occlusion", "strength", "1.6"},
    {"product clay", "ground", "contact_shadow", "true", "material shadow_only"},
    {"technical", "feature_lines", "width", "1.25"},
    {"technical", "feature_lines", "crease_angle", "40"},  // up to which made normals are smooth

    {kEveryLook, "surfaces", "phong_as_pbr", "true"},
    {"product technical scan", "surfaces", "dark_lines", "true"},
    {"scan", "surfaces", "unlit_if_colored", "true"},
    {"clay", "surfaces", "vertex_colors", "false"},

    {kEveryLook, "mesh", "file_lights", "false"},
    {"clay", "mesh", "material", R"({"type": "pbr", "color": "#cdb9a7", "roughness": 0.7})"},
    {kEveryLook, "mesh", "point_size", R"("auto")"},
    {kEveryLook, "mesh", "point_shape", R"("round")"},
    {kEveryLook, "mesh", "depth_shading", "1"},
});

JsonValue* member_of(JsonValue& object, std::string_view key) {
  const JsonValue* found = find_member(object, key);
  return found ? &object.items[found - object.items.data()] : nullptr;
}

JsonValue look_member(std::string_view key, std::string_view json) {
  JsonValue value = parse_json(json, "--look");
  value.key = key;
  set_origin(value, "--look");
  return value;
}

// `changed` is the scene as the command line will leave it.
void add_look_key(const LookKey& row, const JsonValue& changed, JsonValue& root) {
  if (const JsonValue* wanted = find_member(changed, row.object)) {
    const auto is_given = [&](std::string_view key) { return find_member(*wanted, key) != nullptr; };
    if (std::ranges::any_of(split_words(row.unless), is_given)) return;
  }
  JsonValue* object = row.object.empty() ? &root : member_of(root, row.object);
  if (!object) object = &root.items.emplace_back(look_member(row.object, "{}"));
  if (object->kind == JsonValue::Kind::object && !find_member(*object, row.key))
    object->items.push_back(look_member(row.key, row.value));
}

// Goes to each mesh with a model that would not inherit the key. With `only_new`, the scene's own are done.
void add_mesh_key(const JsonValue& member, JsonValue* meshes, bool only_new) {
  if (!meshes || meshes->kind != JsonValue::Kind::list) return;
  for (JsonValue& mesh : meshes->items) {
    if (mesh.kind != JsonValue::Kind::object) continue;
    const bool is_group = !find_member(mesh, "file") && !find_member(mesh, "shape");
    if (!is_group && !find_member(mesh, member.key) && (!only_new || !mesh.place.origin.empty()))
      mesh.items.push_back(member);
    const bool hands_down = find_member(mesh, member.key) && (is_group || member.key == "material");
    if (!hands_down) add_mesh_key(member, member_of(mesh, "children"), only_new);
  }
}

}  // namespace

void apply_look_and_overrides(JsonValue& root, std::span<const Override> overrides, Diagnostics& errors) {
  const auto apply_overrides = [&](JsonValue& tree, Diagnostics& problems) {
    for (const Override& change : overrides) apply_override(tree, change, problems);
  };
  const auto names_look = [](const Override& change) { return equal_ignoring_case(change.path, "look"); };
  if (!find_member(root, "look") && std::ranges::none_of(overrides, names_look))
    return apply_overrides(root, errors);

  JsonValue changed = root;
  Diagnostics early;  // a change may reach for a key that is not there yet
  apply_overrides(changed, early);
  const JsonValue* look = find_member(changed, "look");
  const std::string name = look ? to_lower(trim(look->text)) : "";
  const auto add_keys = [&](bool after_changes) {
    for (const LookKey& row : kLookKeys) {
      if (!has_word(row.looks, name)) continue;
      if (row.object == "mesh") {
        add_mesh_key(look_member(row.key, row.value), member_of(root, "meshes"), after_changes);
      } else if (!after_changes) {
        add_look_key(row, changed, root);
      }
    }
  };
  add_keys(false);
  apply_overrides(root, errors);
  add_keys(true);
}

}  // namespace diorama
