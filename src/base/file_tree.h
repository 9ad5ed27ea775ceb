// Files that are not on disk, such as the members of an archive.
#pragma once

#include <functional>
#include <map>
#include <optional>
#include <string>
#include <vector>

#include "base/files.h"

namespace diorama {

// Names are relative, with "/" between steps that are never empty, "." or "..". Thread-safe once filled.
class FileTree {
 public:
  virtual ~FileTree() = default;

  // In sorted order.
  std::vector<std::string> names() const;

  // These give a name as names() has it. The last two allow for letter case and accents.
  std::optional<std::string> find_exactly(const std::string& name) const;
  std::optional<std::string> find_folded(std::string_view name) const;
  std::optional<std::string> find_in_any_folder(std::string_view file_name) const;

  // Up to `most` bytes of a file of names(). Throws an input error.
  virtual FileHead read(const std::string& name, size_t most) const = 0;

  // The same for a whole file, in pieces of at most a few megabytes.
  virtual void read_in_pieces(const std::string& name,
                              const std::function<void(std::string_view)>& use) const = 0;

 protected:
  // Of names that are alike, the first holds.
  void add_name(const std::string& name);

 private:
  std::set<std::string> names_;
  std::map<std::string, std::string> by_folded_name_, by_folded_file_name_;
};

}  // namespace diorama
