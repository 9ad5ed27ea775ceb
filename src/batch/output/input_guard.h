// Keeping a job from writing over its own inputs.
#pragma once

#include <mutex>
#include <string>
#include <vector>

#include "assets/named_files.h"
#include "batch/job.h"

namespace diorama {

// `render cow.obj` writes cow.png, which may well be the cow's texture, or that of any other input in any
// shard. The inputs are scanned only once an output turns out to exist. Thread-safe.
class InputGuard {
 public:
  // `files` has planned the job, and so has met its inputs and the paths in its scenes and flags.
  explicit InputGuard(FileAccess& files) : files_(files), planned_(files.touched()), named_(files) {}

  // Throws a usage error if any input names the file at `path`.
  void refuse_to_replace(const std::string& path);

  // Whether `path` is known to be an input once `input` has been scanned, which spares reading all others.
  bool is_named_by(const Input& input, const std::string& path);

 private:
  FileAccess& files_;
  std::mutex mutex_;
  std::vector<std::filesystem::path> planned_;  // emptied when they have been scanned
  NamedFiles named_;
};

[[noreturn]] void refuse_to_replace_input(const std::string& path);

}  // namespace diorama
