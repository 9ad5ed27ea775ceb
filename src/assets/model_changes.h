// What a scene's mesh changes in its model: `edit`, `variant`, `hide` and `file_lights`.
#pragma once

#include <deque>
#include <span>
#include <unordered_map>

#include "scene/hierarchy.h"

namespace diorama {

struct SceneAssets;

// An index into Model::variants. None if the mesh names none, or one that the model lacks.
std::optional<int> chosen_variant(const SceneMesh& mesh, const Model& model);

// Of the model's lights, posed or not, those that the mesh keeps.
std::vector<Light> kept_lights(const SceneMesh& mesh, const Model& model, std::span<const ModelLight> all);

// What `edit` calls one of the model's materials: its name, or else "#" and its place in Model::materials.
std::string edit_name(const Model& model, const Material& material);

// Finds what one node draws in place of each of its model's materials: the scene's `material` if there is
// one, then the edit "*", then the edit of that name, then tracks on `material`.
class MaterialChooser {
 public:
  // Changed materials are kept in `edited`.
  MaterialChooser(const MeshNode& node, const Model& model, std::deque<Material>& edited);

  const Material& in_place_of(const Material& in_file);

 private:
  const MeshNode& node_;
  const Model& model_;
  std::deque<Material>& edited_;
  std::unordered_map<std::string_view, const MaterialEdit*> edits_;
  std::unordered_map<const Material*, const Material*> made_;
};

// Throws one input error for all names that the models lack, and warns of changes that do nothing.
// `assets` needs only its models.
void check_model_changes(const Scene& scene, std::span<const MeshNode> nodes, const SceneAssets& assets,
                         Diagnostics& warnings);

}  // namespace diorama
