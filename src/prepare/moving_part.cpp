#include "prepare/moving_part.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include "base/numbers.h"
#include "scene/animation.h"

namespace diorama {
namespace {

// Takes `prefix` and the index after it from the front of a track's path, with the dot that follows.
std::optional<size_t> take_item(std::string_view& path, std::string_view prefix) {
  if (!path.starts_with(prefix)) return std::nullopt;
  const size_t dot = path.find('.', prefix.size());
  const std::optional<size_t> index = parse_index(path.substr(prefix.size(), dot - prefix.size()));
  path.remove_prefix(dot + 1);
  return index;
}

// Calls visit(list, index) for each mesh on a track's path, and returns what is left of that.
template <class Visit>
std::string_view follow_meshes(const Scene& scene, std::string_view path, const Visit& visit) {
  const std::vector<SceneMesh>* list = &scene.meshes;
  for (auto index = take_item(path, "meshes."); index; index = take_item(path, "children.")) {
    visit(*list, *index);
    list = &list->at(*index).children;
  }
  return path;
}

// The meshes and named materials that tracks change.
std::set<const void*> tracked_items(const Scene& scene) {
  std::set<const void*> tracked;
  if (!scene.animation) return tracked;
  for (const Track& track : scene.animation->tracks) {
    const SceneMesh* mesh = nullptr;
    std::string_view rest = follow_meshes(
        scene, track.path, [&](const std::vector<SceneMesh>& list, size_t index) { mesh = &list.at(index); });
    if (mesh) {
      tracked.insert(mesh);
    } else if (const std::optional<size_t> material = take_item(rest, "materials.")) {
      tracked.insert(&scene.materials.at(*material));
    }
  }
  return tracked;
}

// For each node, whether every frame lays it out again.
std::vector<bool> find_moving(const Scene& scene, std::span<const MeshNode> nodes,
                              const SceneAssets& assets) {
  const std::set<const void*> tracked = tracked_items(scene);
  std::vector<bool> moves(nodes.size());
  for (size_t place = 0; place < nodes.size(); ++place) {
    const MeshNode& node = nodes[place];
    moves[place] = node.mesh->spin || node.mesh->orbit || tracked.contains(node.mesh) ||
                   (node.material && tracked.contains(node.material)) ||
                   (node.parent >= 0 && moves[node.parent]);
  }
  bool has_cameras = false;
  for (size_t place = 0; place < nodes.size(); ++place) {
    if (!nodes[place].shown || !has_model(*nodes[place].mesh)) continue;
    const Model& model = assets.model(*nodes[place].mesh);
    const bool gives_cameras = model.format == "gltf" && !std::exchange(has_cameras, true);
    if (gives_cameras || !model.lights.empty() || assets.playback(place)) moves[place] = true;
  }
  for (size_t place = nodes.size(); place-- > 0;) {
    if (moves[place] && nodes[place].parent >= 0) moves[nodes[place].parent] = true;
  }
  return moves;
}

// `place` counts the nodes in the order of flatten_meshes.
void keep_moving(std::vector<SceneMesh>& meshes, const std::vector<bool>& moves, size_t& place) {
  std::vector<SceneMesh> kept;
  for (SceneMesh& mesh : meshes) {
    const bool is_kept = moves[place++];
    keep_moving(mesh.children, moves, place);
    if (is_kept) kept.push_back(std::move(mesh));
  }
  meshes = std::move(kept);
}

// Each kept mesh's index among the kept of its list.
std::map<const SceneMesh*, size_t> new_indices(std::span<const MeshNode> nodes,
                                               const std::vector<bool>& moves) {
  std::map<const SceneMesh*, size_t> indices;
  std::map<int, size_t> counts;
  for (size_t place = 0; place < nodes.size(); ++place) {
    if (moves[place]) indices[nodes[place].mesh] = counts[nodes[place].parent]++;
  }
  return indices;
}

void renumber_tracks(const Scene& whole, const std::map<const SceneMesh*, size_t>& indices,
                     std::vector<Track>& tracks) {
  for (Track& track : tracks) {
    std::string path;
    const std::string_view rest =
        follow_meshes(whole, track.path, [&](const std::vector<SceneMesh>& list, size_t index) {
          path += fmt::format("{}.{}.", path.empty() ? "meshes" : "children", indices.at(&list[index]));
        });
    track.path = path.append(rest);
  }
}

}  // namespace

MovingPart find_moving_part(const Scene& scene, const SceneAssets& assets, const Omissions* omissions) {
  const std::vector<MeshNode> nodes = flatten_meshes(scene);
  const std::vector<bool> moves = find_moving(scene, nodes, assets);
  MovingPart part{.scene = scene, .still = lay_out_still(apply_tracks(scene, 0), assets, moves, omissions)};
  size_t place = 0;
  keep_moving(part.scene.meshes, moves, place);
  if (scene.animation) renumber_tracks(scene, new_indices(nodes, moves), part.scene.animation->tracks);
  return part;
}

}  // namespace diorama
