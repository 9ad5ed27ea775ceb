#include "prepare/shells.h"

#include <bit>
#include <map>

namespace diorama {

std::vector<Shell> find_shells(const Draws& draws, std::span<const size_t> places) {
  using Key = std::tuple<uint32_t, int, Winding, std::array<double, 16>>;
  std::map<Key, size_t> numbers;
  std::vector<Shell> shells;
  for (const size_t place : places) {
    const Draw& draw = draws[place];
    size_t number = shells.size();
    if (draw.material->blend_mode == BlendMode::opaque && !draw.material->features.transmission) {
      const Key key{draw.mesh_id, draw.node, draw.culled,
                    std::bit_cast<std::array<double, 16>>(draw.transform)};
      number = numbers.try_emplace(key, number).first->second;
    }
    if (number == shells.size()) shells.emplace_back();
    shells[number].push_back(place);
  }
  return shells;
}

Meshes meshes_of(const Shell& shell, const Draws& draws) {
  Meshes meshes;
  meshes.reserve(shell.size());
  for (const size_t place : shell) meshes.push_back(draws[place].mesh);
  return meshes;
}

std::shared_ptr<const Mesh> joined(const Meshes& meshes) {
  if (meshes.size() == 1) return meshes[0];
  const auto whole = std::make_shared<Mesh>();
  for (const std::shared_ptr<const Mesh>& mesh : meshes) {
    const auto first = static_cast<uint32_t>(whole->vertices.size());
    whole->vertices.insert(whole->vertices.end(), mesh->vertices.begin(), mesh->vertices.end());
    for (const uint32_t index : mesh->indices) whole->indices.push_back(first + index);
  }
  return whole;
}

}  // namespace diorama
