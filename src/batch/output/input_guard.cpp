#include "batch/output/input_guard.h"

#include <array>

namespace diorama {

namespace fs = std::filesystem;

void InputGuard::refuse_to_replace(const std::string& path) {
  if (std::error_code ignored; !fs::is_regular_file(path, ignored)) return;
  const std::lock_guard lock(mutex_);
  named_.add(planned_);
  planned_.clear();
  if (named_.contains(path) || files_.has_read(path)) refuse_to_replace_input(path);
}

bool InputGuard::is_named_by(const Input& input, const std::string& path) {
  const std::lock_guard lock(mutex_);
  named_.add(std::array{fs::path(input.argument)});
  return named_.contains(path);
}

void refuse_to_replace_input(const std::string& path) {
  throw Error(Fault::usage, {path}, "this file is an input, so it is not replaced; name another output");
}

}  // namespace diorama
