#include "batch/output/input_guard.h"

#include <sys/stat.h>

#include <algorithm>
#include <array>

namespace diorama {

namespace fs = std::filesystem;

// A part at a time, keeping 16 bytes a file.
void InputGuard::scan_all() {
  FileAccess files(files_.root());
  if (later_) later_->note_folders_in(nullptr);
  do {
    NamedFiles named(files);
    named.add(planned_);
    const auto first_added =
        scanned_.insert(scanned_.end(), named.identities().begin(), named.identities().end());
    std::inplace_merge(scanned_.begin(), first_added, scanned_.end());
    planned_.clear();
    files.forget();
    for (; later_ && planned_.size() < kInputsInPart && later_->peek(files); later_->pop())
      planned_.emplace_back(later_->peek(files)->argument);
  } while (!planned_.empty());
  later_.reset();
}

bool InputGuard::is_scanned_file(const std::string& path) const {
  struct stat status {};
  return !scanned_.empty() && stat(path.c_str(), &status) == 0 &&
         std::ranges::binary_search(scanned_, std::pair<uint64_t, uint64_t>(status.st_dev, status.st_ino));
}

void InputGuard::refuse_to_replace(const std::string& path) {
  if (std::error_code ignored; !fs::is_regular_file(path, ignored)) return;
  const std::lock_guard lock(mutex_);
  if (!planned_.empty() || later_) scan_all();
  if (is_scanned_file(path) || files_.has_read(path)) refuse_to_replace_input(path);
}

bool InputGuard::is_named_by(const Input& input, const std::string& path) {
  const std::lock_guard lock(mutex_);
  if (!met_) met_.emplace(files_);
  met_->add(std::array{fs::path(input.argument)});
  return met_->contains(path) || is_scanned_file(path);
}

void refuse_to_replace_input(const std::string& path) {
  throw Error(Fault::usage, {path}, "this file is an input, so it is not replaced; name another output");
}

}  // namespace diorama
