#include "batch/job.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <climits>
#include <stdexcept>
#include <utility>

#include "assets/clips.h"
#include "base/limits.h"
#include "base/text.h"
#include "formats/registry.h"
#include "prepare/dropped_maps.h"

namespace diorama {
namespace {

namespace fs = std::filesystem;

Scene read_input(const fs::path& file, std::span<const Override> overrides, FileAccess& files,
                 Diagnostics& warnings) {
  if (file == "-") {
    Bytes text = read_stream(STDIN_FILENO, kStandardInput);
    model_formats().require_scene(kStandardInput, view(text));
    return read_scene(std::move(text), kStandardInput, {}, overrides, files, warnings);
  }
  if (std::optional<Bytes> text = model_formats().read_if_scene(file, files))
    return read_scene(std::move(*text), file.string(), file.parent_path(), overrides, files, warnings);
  return scene_for_model(file, overrides, files, warnings);
}

// Some detail, such as occlusion's, goes by the output's size. Where every view has its own, the largest
// counts.
void take_size_from_views(std::span<const SceneView> views, Output& output) {
  glm::ivec2 largest(0);
  for (const SceneView& view : views) {
    if (!view.size) return;
    if (view.size->x * view.size->y > largest.x * largest.y) largest = *view.size;
  }
  output.width = largest.x;
  output.height = largest.y;
}

bool sets_size(const Override& change) {
  const std::string path = to_lower(change.path);
  return path == "output.width" || path == "output.height";
}

}  // namespace

ImageKey Input::image(int64_t index) const {
  return {static_cast<int>(index / frames.count()), frames[static_cast<int>(index % frames.count())]};
}

void Input::refuse(const Error& cause) {
  error = cause;
  frames = {};
}

ImageRange Job::own_images(const Input& input) const {
  const int64_t all = input.image_count();
  const int64_t first_shard = input.position % shard.count * (all % shard.count) % shard.count;
  const int64_t skipped = (shard.index - first_shard + shard.count) % shard.count;
  return {skipped, (all - skipped + shard.count - 1) / shard.count, shard.count};
}

int64_t Job::own_image_count() const {
  int64_t count = 0;
  for (const Input& input : inputs) count += own_images(input).count;
  return count;
}

void Job::judge(Diagnostics& warnings) const {
  if (!strict || warnings.empty()) return;
  for (Diagnostic& warning : warnings) warning.severity = Severity::error;
  throw Error(Fault::input, std::exchange(warnings, {}));
}

JobPlanner::JobPlanner(const JobOptions& options, FileAccess& files)
    : options_(options),
      root_(files.root()),
      inputs_(options.inputs, options.input_list, options.opens_folders, files),
      views_(options.views, std::ranges::none_of(options.overrides, sets_size), files) {}

void JobPlanner::keep_paths(std::vector<fs::path>& folders) {
  keeps_paths_ = true;
  inputs_.note_folders_in(&folders);
}

Input JobPlanner::plan_input(const InputName& name, FileAccess& files) {
  Input input{name};
  input.position = planned_inputs_++;
  if (input.error) return input;
  try {
    input.scene = read_input(name.argument, options_.overrides, files, input.warnings);
    input.scene.is_traced = options_.traced;
    if (options_.clip) keep_clip_where_found(input.scene, files, input.warnings);
    take_frames_from_clips(input.scene, files);
    input.views = views_.views_of(input.scene, input.warnings);
    take_size_from_views(*input.views, input.scene.output);
  } catch (...) {
    const Error error = current_error(name.argument);
    if (error.fault() == Fault::usage) throw;
    input.refuse(error);
    return input;
  }
  // A turntable that the scene already has keeps its mode and turns.
  std::optional<Animation>& animation = input.scene.animation;
  if (options_.turntable && animation && !animation->turntable) animation->turntable.emplace();
  const FrameChoice& choice = options_.frames;
  input.frames = {choice.first, std::min(choice.last.value_or(limits::kFrames), input.length() - 1),
                  choice.step};
  return input;
}

void JobPlanner::refuse_missing_frame(int last) const {
  if (last < longest_ || longest_ == INT_MAX) return;
  throw Error(
      Fault::usage, {.key = "--frames"},
      fmt::format("there is no frame {}; frames count from 0, and the last is {}", last, longest_ - 1));
}

Job JobPlanner::next(FileAccess& files) {
  Job job{.shard = options_.shard,
          .strict = options_.strict,
          .is_first = planned_inputs_ == 0,
          .earlier_images = planned_images_};
  if (!job.is_first && !keeps_paths_) files.forget();
  size_t listed = 0;
  for (const InputName* name = nullptr; (name = inputs_.peek(files)) != nullptr; inputs_.pop()) {
    if (name->origin != InputName::Origin::argument && listed++ == kInputsInPart) break;
    const Input& input = job.inputs.emplace_back(plan_input(*name, files));
    longest_ = std::max(longest_, input.error ? INT_MAX : input.length());
  }
  planned_images_ += job.own_image_count();
  job.is_last = inputs_.peek(files) == nullptr;
  // A job that has drawn images is not stopped short of its end.
  const FrameChoice& frames = options_.frames;
  if (job.is_last) refuse_missing_frame(job.is_first ? frames.last.value_or(frames.first) : frames.first);
  return job;
}

int64_t JobPlanner::count_remaining_images() const {
  JobPlanner ahead = *this;
  ahead.keeps_paths_ = false;
  ahead.inputs_.note_folders_in(nullptr);
  FileAccess files(root_);
  while (ahead.inputs_.peek(files)) ahead.next(files);
  return ahead.planned_images_ - planned_images_;
}

std::shared_ptr<const PreparedScene> prepare_input(const Job& job, const Input& input, AssetCache& assets,
                                                   Diagnostics& warnings, size_t most_maps) {
  warnings = input.warnings;
  if (input.error) throw Error(*input.error);
  auto prepared =
      std::make_shared<const PreparedScene>(prepare_scene(input.scene, assets, warnings, *input.views));
  warn_of_dropped_maps(*prepared, most_maps, warnings);
  job.judge(warnings);
  return prepared;
}

Error current_error(const std::string& file) {
  const auto out_of_memory = [&] {
    return Error(Fault::input, {file}, "out of memory; try a smaller size, fewer samples or fewer threads");
  };
  try {
    throw;
  } catch (const Error& error) {
    return error;
  } catch (const std::bad_alloc&) {
    return out_of_memory();
  } catch (const std::length_error&) {
    return out_of_memory();
  } catch (const std::exception& error) {
    // oneTBB's words when there is no room for another thread's stack.
    if (std::string_view(error.what()).starts_with("pthread_create")) return out_of_memory();
    return internal_error({file}, error.what());
  } catch (...) {
    return internal_error({file}, "an unknown exception");
  }
}

}  // namespace diorama
