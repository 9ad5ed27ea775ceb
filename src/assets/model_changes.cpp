#include "assets/model_changes.h"

#include <fmt/core.h>

#include <map>
#include <set>

#include "assets/name_or_index.h"
#include "assets/scene_assets.h"
#include "base/text.h"
#include "model/parts.h"
#include "scene/json/material_edits.h"
#include "scene/json/paths.h"
#include "scene/json/values.h"

namespace diorama {
namespace {

// Suggestions among many names are slow, so only the first errors get them.
constexpr size_t kErrorsWithSuggestions = 50;

Location below(Location where, std::string_view key) {
  where.key.append(".").append(key);
  return where;
}

// Checks one mesh against its model.
class ChangeChecker {
 public:
  ChangeChecker(const MeshNode& node, const Model& model, Diagnostics& errors, Diagnostics& warnings)
      : node_(node), mesh_(*node.mesh), model_(model), errors_(errors), warnings_(warnings) {}

  void check_variant() {
    if (!mesh_.variant || chosen_variant(mesh_, model_)) return;
    const std::vector<std::string_view> known(model_.variants.begin(), model_.variants.end());
    refuse(below(mesh_.where, "variant"), "variant", text_of(*mesh_.variant), known);
  }

  void check_hidden_parts() {
    if (mesh_.hidden_parts.empty()) return;
    std::set<std::string_view> names;
    for (const ModelNode& node : model_.nodes) names.insert(node.name);
    for (const std::string& name : mesh_.hidden_parts) {
      if (!name.empty() && names.contains(name)) continue;
      const std::vector<std::string> known =
          errors_.size() < kErrorsWithSuggestions ? part_names(model_) : std::vector<std::string>();
      refuse(below(mesh_.where, "hide"), "part", name, {known.begin(), known.end()});
    }
  }

  void check_edits() {
    if (mesh_.edits.empty() && mesh_.material_tracks.empty()) return;
    std::deque<Material> edited;
    MaterialChooser chooser(node_, model_, edited);
    std::map<std::string, std::vector<MaterialType>> types;  // that the materials of each name end up with
    std::vector<MaterialType> all_types;
    for (const Material& material : model_.materials) {
      all_types.push_back(chooser.in_place_of(material).type);
      types[edit_name(model_, material)].push_back(all_types.back());
    }
    for (const MaterialEdit& edit : mesh_.edits) {
      const Location where =
          edit.where.key.empty() ? below(mesh_.where, "edit." + as_step(edit.name)) : edit.where;
      if (edit.name == MaterialEdit::kEveryMaterial) {
        warn_of_idle_keys(edit, all_types, where);
      } else if (const auto named = types.find(edit.name); named != types.end()) {
        warn_of_idle_keys(edit, named->second, where);
      } else {
        std::vector<std::string_view> known;
        if (errors_.size() < kErrorsWithSuggestions) {
          for (const auto& [name, its_types] : types) known.emplace_back(name);
        }
        refuse(where, "material", edit.name, known);
      }
    }
    for (const MaterialEdit& tracks : mesh_.material_tracks)
      warn_of_idle_keys(tracks, all_types, below(mesh_.where, "material"));
  }

 private:
  void refuse(Location where, std::string_view what, std::string_view name,
              const std::vector<std::string_view>& known) {
    std::string message = unknown_message(what, name, known);
    if (known.empty() && errors_.size() < kErrorsWithSuggestions) {
      message += fmt::format("; {} has no named {}s", mesh_.shape ? "a shape" : mesh_.file.string(), what);
    } else if (!message.ends_with('?') && message.find("; expected") == std::string::npos) {
      message += "; diorama info lists the names";
    }
    errors_.push_back({Severity::error, std::move(where), std::move(message)});
  }

  // The reader has done this for an edit that gives the type itself.
  void warn_of_idle_keys(const MaterialEdit& edit, std::span<const MaterialType> types,
                         const Location& where) {
    if (edit.given.contains("type")) return;
    for (const auto& [key, needed] : idle_keys(edit, types))
      warn(warnings_, below(where, key),
           "has no effect unless type is " + quoted_alternatives(split_words(needed)));
  }

  const MeshNode& node_;
  const SceneMesh& mesh_;
  const Model& model_;
  Diagnostics& errors_;
  Diagnostics& warnings_;
};

// `--set materials.NAME...` with the name of a file's material defines a new one, which nothing uses.
void point_to_edit(const Scene& scene, std::span<const MeshNode> nodes, const SceneAssets& assets,
                   Diagnostics& warnings) {
  std::set<std::string_view> unused(scene.overridden_materials.begin(), scene.overridden_materials.end());
  for (const MeshNode& node : nodes) {
    if (node.material) unused.erase(node.material->name);
  }
  if (const Material* ground = ground_material(scene)) unused.erase(ground->name);
  std::map<std::string, std::string_view> by_folded_name;
  for (const std::string_view name : unused) by_folded_name.emplace(fold_name(name), name);

  std::set<const Model*> seen;
  for (const MeshNode& node : nodes) {
    if (by_folded_name.empty() || !has_model(*node.mesh)) continue;
    const Model& model = assets.model(*node.mesh);
    if (!seen.insert(&model).second) continue;
    for (const Material& material : model.materials) {
      const auto match = by_folded_name.extract(fold_name(material.name));
      if (!match) continue;
      warn(warnings, {.file = "--set", .key = "materials." + as_step(match.mapped())},
           fmt::format("has no effect, because no mesh uses it; to change the material of that name in {}, "
                       "set {}.edit.{} instead",
                       node.mesh->file.string(), node.mesh->where.key, as_step(material.name)));
    }
  }
}

}  // namespace

std::optional<int> chosen_variant(const SceneMesh& mesh, const Model& model) {
  return mesh.variant ? find_item(*mesh.variant, model.variants) : std::nullopt;
}

std::vector<Light> kept_lights(const SceneMesh& mesh, const Model& model, std::span<const ModelLight> all) {
  std::vector<Light> lights;
  if (!mesh.file_lights || all.empty()) return lights;
  const NamedNodes hidden(model, mesh.hidden_parts);
  for (const ModelLight& light : all) {
    if (!hidden.contains(light.node)) lights.push_back(static_cast<const Light&>(light));
  }
  return lights;
}

std::string edit_name(const Model& model, const Material& material) {
  return material.name.empty() ? fmt::format("#{}", &material - model.materials.data()) : material.name;
}

MaterialChooser::MaterialChooser(const MeshNode& node, const Model& model, std::deque<Material>& edited)
    : node_(node), model_(model), edited_(edited) {
  for (const MaterialEdit& edit : node.mesh->edits) edits_.emplace(edit.name, &edit);
}

const Material& MaterialChooser::in_place_of(const Material& in_file) {
  const Material& base = node_.material ? *node_.material : in_file;
  if (edits_.empty() && node_.material_tracks.empty()) return base;
  const auto [entry, is_new] = made_.try_emplace(&in_file, &base);
  if (!is_new) return *entry->second;

  const std::string own_name = edit_name(model_, in_file);
  std::vector<const MaterialEdit*> edits;
  for (const std::string_view name : {MaterialEdit::kEveryMaterial, std::string_view(own_name)}) {
    if (const auto edit = edits_.find(name); edit != edits_.end()) edits.push_back(edit->second);
  }
  edits.insert(edits.end(), node_.material_tracks.begin(), node_.material_tracks.end());
  if (edits.empty()) return base;
  entry->second = &edited_.emplace_back(with_edits(base, edits));
  return *entry->second;
}

void check_model_changes(const Scene& scene, std::span<const MeshNode> nodes, const SceneAssets& assets,
                         Diagnostics& warnings) {
  Diagnostics errors;
  for (const MeshNode& node : nodes) {
    if (!has_model(*node.mesh)) continue;
    ChangeChecker checker(node, assets.model(*node.mesh), errors, warnings);
    checker.check_edits();
    checker.check_variant();
    checker.check_hidden_parts();
  }
  point_to_edit(scene, nodes, assets, warnings);
  if (!errors.empty()) throw Error(Fault::input, std::move(errors));
}

}  // namespace diorama
