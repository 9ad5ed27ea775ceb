#include "assets/clips.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "assets/name_or_index.h"
#include "base/limits.h"
#include "base/text.h"
#include "formats/registry.h"
#include "model/keyframes.h"
#include "scene/hierarchy.h"
#include "scene/json/rules.h"
#include "scene/json/values.h"

namespace diorama {
namespace {

constexpr std::string_view kEveryClip = "all";

Location clip_key(const SceneMesh& mesh) {
  Location where = mesh.where;
  where.key += ".clip";
  return where;
}

// Empty if there is no such clip.
std::vector<size_t> find_clips(const NameOrIndex& choice, std::span<const ModelClip> clips) {
  if (text_of(choice) != kEveryClip) {
    const std::optional<int> found = find_item(choice, clips, &ModelClip::name);
    return found ? std::vector{static_cast<size_t>(*found)} : std::vector<size_t>();
  }
  std::vector<size_t> all(clips.size());
  std::iota(all.begin(), all.end(), 0);
  return all;
}

std::string lacks_clip(const SceneMesh& mesh, const NameOrIndex& choice, std::span<const ModelClip> clips) {
  constexpr size_t kMostListed = 12;
  if (clips.empty()) return fmt::format("{} has no clips", mesh.shape ? "a shape" : mesh.file.string());
  std::vector<std::string_view> names;
  std::vector<std::string> listed;
  for (const ModelClip& clip : clips) {
    const size_t index = &clip - clips.data();
    if (!clip.name.empty()) names.emplace_back(clip.name);
    if (index < kMostListed)
      listed.push_back(clip.name.empty() ? std::to_string(index)
                                         : fmt::format("{} ({})", index, in_quotes(clip.name)));
  }
  const std::string text = text_of(choice);
  const bool is_name = std::holds_alternative<std::string>(choice);
  if (std::string message = unknown_message("clip", text, names); is_name && message.ends_with('?'))
    return message;
  return fmt::format("there is no clip {}: {} has {}{}", is_name ? in_quotes(text) : text, mesh.file.string(),
                     fmt::join(listed, ", "),
                     clips.size() > kMostListed ? ", and more that diorama info lists" : "");
}

// Reads each file's list of clips once.
class ClipLists {
 public:
  explicit ClipLists(FileAccess& files) : files_(files) {}

  std::span<const ModelClip> of(const SceneMesh& mesh) {
    const auto [entry, is_new] = lists_.try_emplace(mesh.file);
    if (is_new && !mesh.file.empty())
      entry->second = model_formats().read_clips(mesh.file, mesh.where, files_);
    return entry->second;
  }

 private:
  FileAccess& files_;
  std::map<std::filesystem::path, std::vector<ModelClip>> lists_;
};

void gather_files(std::vector<SceneMesh>& meshes, std::vector<SceneMesh*>& found) {
  for (SceneMesh& mesh : meshes) {
    if (!mesh.file.empty()) found.push_back(&mesh);
    gather_files(mesh.children, found);
  }
}

// The frames before the loop starts again.
double frames_in(double duration, double fps) {
  const double nearest = std::round(duration * fps);
  return std::max(has_reached(nearest / fps, duration) ? nearest : nearest + 1, 1.0);
}

}  // namespace

std::vector<size_t> chosen_clips(const SceneMesh& mesh, std::span<const ModelClip> clips,
                                 Diagnostics& warnings) {
  if (!mesh.clip) return {};
  std::vector<size_t> found = find_clips(*mesh.clip, clips);
  if (!found.empty()) return found;
  if (text_of(*mesh.clip) != kEveryClip) fail_input(clip_key(mesh), lacks_clip(mesh, *mesh.clip, clips));
  warn(warnings, clip_key(mesh), "has no effect: " + lacks_clip(mesh, *mesh.clip, clips));
  return found;
}

void keep_clip_where_found(Scene& scene, FileAccess& files, Diagnostics& warnings) {
  std::vector<SceneMesh*> meshes;
  gather_files(scene.meshes, meshes);
  if (meshes.empty())
    warn(warnings, {.file = scene.source, .key = "--clip"}, "has no effect: no mesh has a file");
  if (meshes.size() < 2) return;
  ClipLists lists(files);
  const auto has_its_clip = [&](const SceneMesh* mesh) {
    return mesh->clip && !find_clips(*mesh->clip, lists.of(*mesh)).empty();
  };
  const auto has_any = [&](const SceneMesh* mesh) { return !lists.of(*mesh).empty(); };
  const bool is_found = std::ranges::any_of(meshes, has_its_clip);
  if (!is_found && std::ranges::none_of(meshes, has_any)) return;
  // If it is nowhere, the files that have other clips keep it, so that the error names theirs.
  for (SceneMesh* mesh : meshes) {
    if (!mesh->clip || has_its_clip(mesh) || (!is_found && has_any(mesh))) continue;
    if (has_any(mesh)) {
      warn(warnings, clip_key(*mesh),
           "drawing the default pose: " + lacks_clip(*mesh, *mesh->clip, lists.of(*mesh)));
    }
    mesh->clip.reset();
  }
}

void take_frames_from_clips(Scene& scene, FileAccess& files) {
  if (!scene.animation || scene.animation->has_stated_frames) return;
  Animation& animation = *scene.animation;
  ClipLists lists(files);
  double frames = 0;
  for (const MeshNode& node : flatten_meshes(scene)) {
    if (!node.shown || !node.mesh->clip || !has_model(*node.mesh)) continue;
    const std::span<const ModelClip> clips = lists.of(*node.mesh);
    Diagnostics repeated;  // when the model is loaded
    for (const size_t clip : chosen_clips(*node.mesh, clips, repeated)) {
      if (clips[clip].duration > 0) frames = std::max(frames, frames_in(clips[clip].duration, animation.fps));
      if (frames <= limits::kFrames) continue;
      fail_input(
          clip_key(*node.mesh),
          fmt::format("the clip lasts {:.6g} s, which is past the limit of {} frames; set animation.frames",
                      clips[clip].duration, limits::kFrames));
    }
  }
  if (frames > 0) animation.frames = static_cast<int>(std::max(frames, frames_of_tracks(animation)));
}

}  // namespace diorama
