#include "batch/job.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <stdexcept>
#include <utility>

#include "assets/clips.h"
#include "base/limits.h"
#include "base/text.h"
#include "formats/registry.h"

namespace diorama {
namespace {

namespace fs = std::filesystem;

constexpr const char* kStandardInput = "<stdin>";

Bytes read_standard_input() {
  constexpr size_t kPiece = size_t{64} << 10;
  constexpr size_t kMostBytes = size_t{1} << 30;  // a pipe may never end
  Bytes text;
  while (true) {
    const size_t size = text.size();
    if (size >= kMostBytes) fail_input({kStandardInput}, "the scene is past the limit of 1 GiB");
    text.resize(size + kPiece);
    const ssize_t got = read(STDIN_FILENO, text.data() + size, kPiece);
    if (got < 0 && errno != EINTR) {
      fail_input({kStandardInput}, "cannot read it: " + to_lower(std::generic_category().message(errno)));
    }
    text.resize(size + std::max<ssize_t>(got, 0));
    if (got == 0) return text;
  }
}

Scene read_input(const fs::path& file, std::span<const Override> overrides, FileAccess& files,
                 Diagnostics& warnings) {
  if (file == "-") {
    Bytes text = read_standard_input();
    model_formats().require_scene(kStandardInput, view(text));
    return read_scene(std::move(text), kStandardInput, {}, overrides, files, warnings);
  }
  if (std::optional<Bytes> text = model_formats().read_if_scene(file, files))
    return read_scene(std::move(*text), file.string(), file.parent_path(), overrides, files, warnings);
  return scene_for_model(file, overrides, files, warnings);
}

Input plan_input(const InputName& name, const JobOptions& options, FileAccess& files) {
  Input input{name};
  if (input.name.empty())
    input.name = name.argument == "-" ? "stdin" : fs::path(name.argument).stem().string();
  try {
    input.scene = read_input(name.argument, options.overrides, files, input.warnings);
    input.scene.is_traced = options.traced;
    if (options.clip) keep_clip_where_found(input.scene, files, input.warnings);
    take_frames_from_clips(input.scene, files);
  } catch (...) {
    Error error = current_error(name.argument);
    if (error.fault() == Fault::usage) throw;
    input.error = std::move(error);
    return input;
  }
  // A turntable that the scene already has keeps its mode and turns.
  std::optional<Animation>& animation = input.scene.animation;
  if (options.turntable && animation && !animation->turntable) animation->turntable.emplace();
  const FrameChoice& choice = options.frames;
  input.frames = {choice.first, std::min(choice.last.value_or(limits::kFrames), input.length() - 1),
                  choice.step};
  return input;
}

void refuse_missing_frames(const Job& job, const FrameChoice& choice) {
  int longest = 0;
  for (const Input& input : job.inputs) {
    if (input.error) return;  // it may be the one that has them
    longest = std::max(longest, input.length());
  }
  const int last = choice.last.value_or(choice.first);
  if (last < longest) return;
  throw Error(
      Fault::usage, {.key = "--frames"},
      fmt::format("there is no frame {}; frames count from 0, and the last is {}", last, longest - 1));
}

}  // namespace

FrameRange Job::own_frames(const Input& input) const {
  const FrameRange& all = input.frames;
  const int64_t first_shard = input.position * all.count() % shard.count;
  const int64_t skipped = (shard.index - first_shard + shard.count) % shard.count;
  if (skipped >= all.count()) return {};
  const int64_t step = std::min<int64_t>(int64_t{all.step} * shard.count, limits::kFrames);
  return {all[static_cast<int>(skipped)], all.last, static_cast<int>(step)};
}

int64_t Job::own_image_count() const {
  int64_t count = 0;
  for (const Input& input : inputs) count += own_frames(input).count();
  return count;
}

void Job::judge(Diagnostics& warnings) const {
  if (!strict || warnings.empty()) return;
  for (Diagnostic& warning : warnings) warning.severity = Severity::error;
  throw Error(Fault::input, std::exchange(warnings, {}));
}

Job plan_job(const JobOptions& options, FileAccess& files) {
  Job job{.shard = options.shard, .strict = options.strict};
  job.inputs.reserve(options.inputs.size());
  for (const InputName& name : options.inputs) {
    job.inputs.push_back(plan_input(name, options, files));
    job.inputs.back().position = std::ssize(job.inputs) - 1;
  }
  refuse_missing_frames(job, options.frames);
  return job;
}

std::shared_ptr<const PreparedScene> prepare_input(const Job& job, const Input& input, AssetCache& assets,
                                                   Diagnostics& warnings) {
  warnings = input.warnings;
  if (input.error) throw Error(*input.error);
  auto prepared = std::make_shared<const PreparedScene>(prepare_scene(input.scene, assets, warnings));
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
