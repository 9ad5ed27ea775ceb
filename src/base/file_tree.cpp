#include "base/file_tree.h"

#include "base/text.h"

namespace diorama {
namespace {

std::optional<std::string> look_up_folded(const std::map<std::string, std::string>& names,
                                          std::string_view name) {
  const auto found = names.find(fold_name(name));
  return found == names.end() ? std::nullopt : std::optional(found->second);
}

}  // namespace

std::vector<std::string> FileTree::names() const { return {names_.begin(), names_.end()}; }

std::optional<std::string> FileTree::find_exactly(const std::string& name) const {
  return names_.contains(name) ? std::optional(name) : std::nullopt;
}

std::optional<std::string> FileTree::find_folded(std::string_view name) const {
  return look_up_folded(by_folded_name_, name);
}

std::optional<std::string> FileTree::find_in_any_folder(std::string_view file_name) const {
  return look_up_folded(by_folded_file_name_, file_name);
}

void FileTree::add_name(const std::string& name) {
  names_.insert(name);
  by_folded_name_.emplace(fold_name(name), name);
  by_folded_file_name_.emplace(fold_name(name.substr(name.rfind('/') + 1)), name);
}

}  // namespace diorama
