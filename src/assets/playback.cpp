#include "assets/playback.h"

#include <set>

#include "assets/clips.h"
#include "base/parallel.h"
#include "model/sweep.h"

namespace diorama {
namespace {

PosedNormals posed_normals(const DeformableMesh& mesh, Normals wanted) {
  if (wanted == Normals::smooth) return PosedNormals::smooth;
  return wanted == Normals::flat || !mesh.has_own_normals ? PosedNormals::flat : PosedNormals::carried;
}

// Calls visit(node's index, its parts) for each shown node that has a playback.
template <class Visit>
void for_each_played(std::span<const MeshNode> nodes, const SceneAssets& assets, const Visit& visit) {
  for (const auto& [index, playback] : assets.playbacks) {
    std::deque<Material> edited;
    if (nodes[index].shown) visit(index, parts_of(nodes[index], assets.model(*nodes[index].mesh), edited));
  }
}

void make_deformers(std::span<const MeshNode> nodes, SceneAssets& assets) {
  std::map<const Mesh*, std::shared_ptr<const DeformableMesh>> sources;  // by their rest meshes
  for_each_played(nodes, assets, [&](size_t /*index*/, std::span<const PartUse> parts) {
    for (const PartUse& use : parts) {
      if (use.rigged->deformable) sources.try_emplace(use.part.mesh.get(), use.rigged->deformable);
    }
  });
  std::vector<MeshRequest> requests;
  for (const auto& [request, mesh] : assets.meshes) {
    if (!sources.contains(request.source.get())) continue;
    requests.push_back(request);
    assets.deformers[request] = nullptr;
  }
  for_blocks(requests.size(), 1, [&](const Block& block) {
    const MeshRequest& request = requests[block.index];
    const std::shared_ptr<const DeformableMesh>& source = sources.at(request.source.get());
    std::shared_ptr<const PreparedMesh>& prepared = assets.meshes.at(request);
    const auto deformer = std::make_shared<const MeshDeformer>(source, *prepared->mesh,
                                                               posed_normals(*source, request.normals));
    assets.deformers.at(request) = deformer;
    if (!deformer->morphs_alpha()) return;
    PreparedMesh fading = *prepared;
    fading.has_alpha = fading.has_opaque = true;
    prepared = std::make_shared<const PreparedMesh>(std::move(fading));
  });
}

PlacedPoints envelope_of(const Model& model, std::span<const size_t> clips, std::span<const PartUse> parts,
                         const SceneAssets& assets) {
  std::vector<SweptPart> swept;
  swept.reserve(parts.size());
  for (const PartUse& use : parts) swept.push_back({use.rigged, assets.deformer(use)});
  const Envelope envelope = sweep(model, clips, swept);
  const auto mesh = std::make_shared<const Mesh>(envelope.corners());
  if (mesh->vertices.empty()) return {};
  return {mesh, std::make_shared<const SupportBounds>(mesh), translation(envelope.origin())};
}

}  // namespace

void choose_playbacks(std::span<const MeshNode> nodes, SceneAssets& assets, Diagnostics& warnings) {
  Diagnostics errors;
  std::set<const RigClip*> reported;
  for (size_t index = 0; index < nodes.size(); ++index) {
    const SceneMesh& mesh = *nodes[index].mesh;
    if (!mesh.clip || !has_model(mesh)) continue;
    const Model& model = assets.model(mesh);
    std::vector<size_t> clips;
    try {
      clips = chosen_clips(mesh, model.clips, warnings);
    } catch (const Error& error) {
      errors.insert(errors.end(), error.diagnostics().begin(), error.diagnostics().end());
    }
    for (const size_t clip : clips) {
      if (!reported.insert(&model.rig->clips[clip]).second) continue;
      for (const Diagnostic& problem : model.rig->clips[clip].problems)
        (problem.severity == Severity::error ? errors : warnings).push_back(problem);
    }
    if (!clips.empty()) assets.playbacks[index].clips = std::move(clips);
  }
  if (!errors.empty()) throw Error(Fault::input, std::move(errors));
}

void prepare_playbacks(std::span<const MeshNode> nodes, SceneAssets& assets) {
  make_deformers(nodes, assets);
  // A crowd of one model is swept once, whatever the `time` of each.
  std::map<std::tuple<const Model*, std::vector<size_t>, std::vector<std::string>>, PlacedPoints> envelopes;
  for_each_played(nodes, assets, [&](size_t index, std::span<const PartUse> parts) {
    const Model& model = assets.model(*nodes[index].mesh);
    Playback& playback = assets.playbacks.at(index);
    const auto [entry, is_new] =
        envelopes.try_emplace({&model, playback.clips, nodes[index].mesh->hidden_parts});
    if (is_new) entry->second = envelope_of(model, playback.clips, parts, assets);
    playback.envelope = entry->second;
  });
}

}  // namespace diorama
