// The inputs that a command line stands for: its arguments, the models in folders, and the lines of a list.
#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <vector>

#include "base/files.h"

namespace diorama {

struct InputName {
  enum class Origin { argument, list, folder };

  std::string argument{};  // a scene file, a model file, or "-" for standard input
  std::string name{};      // what {name} stands for; by default the file's stem
  std::string dir{};       // its folder: below the one that was given, or else as typed
  std::string ext{};       // without the dot
  Origin origin = Origin::argument;
  std::optional<Error> error{};  // why it cannot be read
};

// The models in a folder at any depth, sorted by the bytes of each step. It holds the names in the folders on
// the way to the current one, and no others. A link is followed unless it leads to a folder that the walk
// covers anyway, or to one above it, so no folder is entered twice.
class FolderWalk {
 public:
  explicit FolderWalk(std::filesystem::path root) : root_(std::move(root)) {}

  // A folder that cannot be listed, and a root with no model, come as an input with an error.
  // Each folder that is listed is added to `listed`, unless that is null.
  std::optional<InputName> next(FileAccess& files, std::vector<std::filesystem::path>* listed);

  int64_t passed_over() const { return passed_over_; }

 private:
  struct Level {
    std::filesystem::path below{};  // from the root
    std::filesystem::path real{};   // with links resolved
    std::string names{};            // each is a letter for its kind, the name and a zero
    std::vector<size_t> starts{};   // of those that are left, the next one last
  };

  // Throws an input error.
  void enter(Level level, FileAccess& files, std::vector<std::filesystem::path>* listed);
  bool may_follow(const std::filesystem::path& target) const;
  std::optional<InputName> take_entry(FileAccess& files, std::vector<std::filesystem::path>* listed);

  std::filesystem::path root_;
  std::vector<Level> levels_;
  std::set<std::filesystem::path> tops_;  // the real paths of the root and of the links that were followed
  int64_t passed_over_ = 0;
  bool has_started_ = false;
  bool has_found_ = false;
};

// Names are made as they are asked for. A copy goes on from the same place, on its own.
class InputList {
 public:
  // `list` is a file of paths, "-" for standard input, or empty. Throws an input error if it cannot be read.
  InputList(const std::vector<InputName>& arguments, const std::string& list, bool opens_folders,
            FileAccess& files);

  // Null at the end. It stays the same until pop().
  const InputName* peek(FileAccess& files);
  void pop() { next_.reset(); }

  // From now on, keeps the folders that are listed, for a watcher.
  void note_folders_in(std::vector<std::filesystem::path>* listed) { listed_ = listed; }

  bool has_opened_folder() const { return has_opened_folder_; }
  int64_t passed_over() const { return passed_over_ + (walk_ ? walk_->passed_over() : 0); }

 private:
  std::optional<InputName> next_given();

  std::shared_ptr<const std::vector<InputName>> arguments_;
  size_t next_argument_ = 0;
  std::shared_ptr<const Bytes> list_;
  std::string_view lines_;  // what is left of it
  bool opens_folders_;
  bool has_opened_folder_ = false;
  std::optional<FolderWalk> walk_;
  std::optional<InputName> next_;
  std::vector<std::filesystem::path>* listed_ = nullptr;
  int64_t passed_over_ = 0;
};

// How messages name standard input.
constexpr const char* kStandardInput = "<stdin>";

// All that comes through a pipe. Throws an input error in `name`.
Bytes read_stream(int descriptor, const std::string& name);

}  // namespace diorama
