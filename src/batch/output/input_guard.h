// Keeping a job from writing over its own inputs.
#pragma once

#include <mutex>
#include <optional>
#include <string>
#include <vector>

#include "assets/named_files.h"
#include "batch/job.h"

namespace diorama {

// `render cow.obj` writes cow.png, which may well be the cow's texture, or that of any other input in any
// shard or part. The inputs are scanned only once an output turns out to exist. Thread-safe.
class InputGuard {
 public:
  // `files` has planned the job's first part, and so has met its inputs and the paths in its scenes and
  // flags. `later` has the inputs of the other parts.
  explicit InputGuard(FileAccess& files, std::optional<InputList> later = std::nullopt)
      : files_(files), planned_(files.touched()), later_(std::move(later)) {}

  // Throws a usage error if any input names the file at `path`.
  void refuse_to_replace(const std::string& path);

  // Whether `path` is known to be an input once `input` has been scanned, which spares reading all others.
  bool is_named_by(const Input& input, const std::string& path);

  // Drops what is_named_by has learnt.
  void forget_part() { met_.reset(); }

 private:
  void scan_all();
  bool is_scanned_file(const std::string& path) const;

  FileAccess& files_;
  std::mutex mutex_;
  std::vector<std::filesystem::path> planned_;  // these two are emptied when they have been scanned
  std::optional<InputList> later_;
  std::vector<std::pair<uint64_t, uint64_t>> scanned_;  // devices and inodes, sorted
  std::optional<NamedFiles> met_;
};

[[noreturn]] void refuse_to_replace_input(const std::string& path);

}  // namespace diorama
