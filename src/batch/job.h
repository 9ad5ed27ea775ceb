// Planning a job: its inputs, their views and frames, and this shard's share.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "batch/input_list.h"
#include "batch/view_choice.h"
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

// One of an input's images.
struct ImageKey {
  int view = 0;  // an index into Input::views
  int frame = 0;

  bool operator==(const ImageKey&) const = default;
};

// Some of an input's images, by their indices.
struct ImageRange {
  int64_t first = 0;
  int64_t count = 0;
  int64_t step = 1;

  int64_t operator[](int64_t index) const { return first + index * step; }
};

struct JobOptions {
  std::vector<InputName> inputs{};
  std::string input_list{};    // a file that names more of them, one on each line
  bool opens_folders = false;  // a folder stands for the models in it
  std::string views{};         // see ViewChoice
  std::vector<Override> overrides{};
  bool turntable = false;  // give one to each sequence that has none
  bool clip = false;       // an override gives a clip to every mesh with a file, and not all need have it
  FrameChoice frames{};
  Shard shard{};
  bool traced = false;  // see Scene::is_traced
  bool strict = false;  // warnings are errors
};

// One with an error has no frames.
struct Input : InputName {
  Scene scene{};
  Diagnostics warnings{};
  ViewList views = own_view_list();
  FrameRange frames{};
  int64_t position = 0;  // among the inputs of all the job's parts

  bool is_sequence() const { return scene.animation.has_value(); }
  bool is_transparent() const { return !error && !scene.output.background; }
  bool has_views() const { return !views->front().name.empty(); }
  int length() const { return frame_count(scene); }

  // Its images are the frames of one view, and then those of the next.
  int64_t image_count() const { return std::ssize(*views) * frames.count(); }
  ImageKey image(int64_t index) const;
  const SceneView& view(const ImageKey& image) const { return (*views)[image.view]; }

  void refuse(const Error& cause);
};

// The images to draw, in order: those of each input. They are counted, never listed.
// A long job comes in parts, each of which is a Job.
struct Job {
  std::vector<Input> inputs{};
  Shard shard{};
  bool strict = false;
  bool is_first = true;
  bool is_last = true;
  int64_t earlier_images = 0;  // this shard's, in the parts before

  // The images of `input` that fall to this shard.
  ImageRange own_images(const Input& input) const;
  int64_t own_image_count() const;

  // Under `strict`, takes any warnings and throws them as an input error.
  void judge(Diagnostics& warnings) const;
};

// The most inputs from folders and lists in one part. Planning that many takes some tens of milliseconds.
constexpr size_t kInputsInPart = 1024;

// Plans a job part by part, so that one of any length starts at once and runs in flat memory. Inputs that
// are named on the command line do not count towards a part's length.
class JobPlanner {
 public:
  // Throws an input error if the list of inputs or of cameras cannot be read. `options` must outlive it.
  JobPlanner(const JobOptions& options, FileAccess& files);

  // For a watcher: `files` then remembers the paths of all parts, and `folders` gets those that are listed.
  void keep_paths(std::vector<std::filesystem::path>& folders);

  // Reads the next part's scenes, but no texture, and of models only the clips where those decide the length.
  // A bad input gets its `error` and stops nothing. `files` forgets the part before, which must be over.
  // With the last part, throws a usage error if no input has the frames that are asked for.
  Job next(FileAccess& files);

  // This shard's, in the parts to come. It plans them all.
  int64_t count_remaining_images() const;

  // At the first input of the next part.
  const InputList& inputs() const { return inputs_; }

 private:
  Input plan_input(const InputName& name, FileAccess& files);
  void refuse_missing_frame(int last) const;

  const JobOptions& options_;
  std::optional<std::filesystem::path> root_;
  InputList inputs_;
  ViewChoice views_;
  bool keeps_paths_ = false;
  int64_t planned_inputs_ = 0;
  int64_t planned_images_ = 0;
  int longest_ = 0;  // an input that cannot be read may have any length
};

// Loads an input's files for a renderer that takes `most_maps` in a material. `warnings` receives the scene's
// too, and is judged. Throws the input's error if it has one.
std::shared_ptr<const PreparedScene> prepare_input(const Job& job, const Input& input, AssetCache& assets,
                                                   Diagnostics& warnings, size_t most_maps = kMapCount);

// The exception being handled as an Error. Running out of memory is the fault of `file`, and any other
// exception that is not an Error is our own.
Error current_error(const std::string& file);

}  // namespace diorama
