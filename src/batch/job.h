// Planning a job: its inputs, their frames and this shard's share.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "base/files.h"
#include "prepare/prepared_scene.h"
#include "scene/animation.h"
#include "scene/json/reader.h"

namespace diorama {

// Frames first, first + step and so on, up to and including `last`.
struct FrameRange {
  int first = 0;
  int last = -1;
  int step = 1;

  int count() const { return last < first ? 0 : (last - first) / step + 1; }
  int operator[](int index) const { return first + index * step; }
};

// What --frames asks for. Each input takes those of the frames that it has.
struct FrameChoice {
  int first = 0;
  std::optional<int> last{};
  int step = 1;
};

// One of `count` shares of a job. Image i of the n that input p has belongs to shard (p n + i) mod count.
// That deals out inputs of one length in turn, and it never depends on another input, which may be
// unreadable on one machine alone.
struct Shard {
  int index = 0;
  int count = 1;
};

struct InputName {
  std::string argument{};  // a scene file, a model file, or "-" for standard input
  std::string name{};      // what {name} stands for; by default the file's stem
};

struct JobOptions {
  std::vector<InputName> inputs{};
  std::vector<Override> overrides{};
  bool turntable = false;  // give one to each sequence that has none
  bool clip = false;       // an override gives a clip to every mesh with a file, and not all need have it
  FrameChoice frames{};
  Shard shard{};
  bool traced = false;  // see Scene::is_traced
  bool strict = false;  // warnings are errors
};

struct Input : InputName {
  Scene scene{};
  Diagnostics warnings{};
  std::optional<Error> error{};  // why the scene could not be read; it then has no frames
  FrameRange frames{};
  int64_t position = 0;  // among the job's inputs

  bool is_sequence() const { return scene.animation.has_value(); }
  bool is_transparent() const { return !error && !scene.output.background; }
  int length() const { return frame_count(scene); }
};

// The images to draw, in order: each input's frames. They are counted, never listed.
struct Job {
  std::vector<Input> inputs{};
  Shard shard{};
  bool strict = false;

  // The frames of `input` that fall to this shard.
  FrameRange own_frames(const Input& input) const;
  int64_t own_image_count() const;

  // Under `strict`, takes any warnings and throws them as an input error.
  void judge(Diagnostics& warnings) const;
};

// Reads every scene, but no texture, and of models only the clips where those decide the length. A bad input
// gets its `error` and stops nothing.
// Throws a usage error if no input has the frames that are asked for.
Job plan_job(const JobOptions& options, FileAccess& files);

// Loads an input's files. `warnings` receives the scene's too. Throws the input's error if it has one.
std::shared_ptr<const PreparedScene> prepare_input(const Job& job, const Input& input, AssetCache& assets,
                                                   Diagnostics& warnings);

// The exception being handled as an Error. Running out of memory is the fault of `file`, and any other
// exception that is not an Error is our own.
Error current_error(const std::string& file);

}  // namespace diorama
