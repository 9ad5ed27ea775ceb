// A scene's tree of meshes as a list, with what children take from their parents worked out.
#pragma once

#include <string>
#include <vector>

#include "scene/scene.h"

namespace diorama {

// It points into its scene.
struct MeshNode {
  const SceneMesh* mesh = nullptr;
  const Material* material = nullptr;  // its own or an ancestor's; null leaves a file its own
  int parent = -1;                     // an index into the list, or -1 at the top
  bool shown = true;                   // it and all its ancestors are visible
  // What tracks change in that material: those of the ancestors that share it, and then its own.
  std::vector<const MaterialEdit*> material_tracks{};
};

// Every entry of `meshes`, depth first. Node i has the mesh id i + 1.
std::vector<MeshNode> flatten_meshes(const Scene& scene);

// The name, or else the key path, of each node, and then "ground" if there is one.
std::vector<std::string> mesh_names(const Scene& scene);

// The ground's own material, or null.
const Material* ground_material(const Scene& scene);

inline bool has_model(const SceneMesh& mesh) { return mesh.shape || !mesh.file.empty(); }

}  // namespace diorama
