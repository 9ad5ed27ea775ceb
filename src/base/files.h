// Reading and finding input files.
#pragma once

#include <filesystem>
#include <map>
#include <mutex>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "base/buffer.h"
#include "base/error.h"

namespace diorama {

using Bytes = Buffer<char>;

inline std::string_view view(const Bytes& bytes) { return {bytes.data(), bytes.size()}; }

Bytes to_bytes(std::string_view text);

// The start of a file: enough for a header to be judged before gigabytes are read.
struct FileHead {
  static constexpr size_t kMostBytes = size_t{256} << 10;

  Bytes bytes;
  uint64_t file_size = 0;

  bool is_whole() const { return bytes.size() == file_size; }
};

// "models/pack.zip/chair/a.obj", taken apart.
struct ArchivePath {
  std::filesystem::path archive, member;
};

class FileTree;

// The one door through which inputs are read. Thread-safe.
class FileAccess {
 public:
  // With a root, every path outside it is refused, through ".." and symbolic links too.
  explicit FileAccess(const std::optional<std::filesystem::path>& root = std::nullopt);

  // Reads and finds the files of `tree` alone, as if they lay in the folder `mount`.
  FileAccess(const FileTree& tree, std::filesystem::path mount) : tree_(&tree), mount_(std::move(mount)) {}

  // If not, its paths mean nothing to another FileAccess, so a file that is needed later is read now.
  bool is_on_disk() const { return tree_ == nullptr; }

  // A whole regular file. Throws an input error, placed at `named_at` when that is known, for a
  // missing or unreadable file, a pipe or device, a path outside the root and a Git LFS pointer.
  Bytes read(const std::filesystem::path& file, const Location& named_at = {});

  // Throws like read().
  FileHead read_head(const std::filesystem::path& file, const Location& named_at = {});

  // Up to `most` bytes from `start` on, of a file on disk. Throws like read().
  Bytes read_part(const std::filesystem::path& file, uint64_t start, size_t most);

  // Finds the file or folder that `written` means in a file that lies in `folder`: as written, then
  // allowing for quotes, backslashes, percent-encoding, letter case and the author's absolute path.
  // Returns nothing if there is none. Throws an input error for a URL or a path outside the root.
  // A folder is listed once for all searches, so files made later are found only as written.
  std::optional<std::filesystem::path> find(const std::filesystem::path& folder, std::string_view written,
                                            const Location& named_at, Diagnostics& warnings);

  // Nothing unless the path leads through a regular file whose name ends in .zip.
  std::optional<ArchivePath> find_archive(const std::filesystem::path& path);

  // A folder's entries, sorted. Throws like read().
  std::vector<std::filesystem::path> list(const std::filesystem::path& folder, const Location& named_at);

  // Every path read, listed or looked for so far, found or not: what a watcher has to watch.
  std::vector<std::filesystem::path> touched() const;

  // Whether `path` is a file that read() has returned, under this name or any other.
  bool has_read(const std::filesystem::path& path) const;

  // Forgets all paths and listings, so that a long job's memory does not grow. No other call may be under
  // way.
  void forget();

  const std::optional<std::filesystem::path>& root() const { return root_; }
  bool allows(const std::filesystem::path& path) const;

 private:
  using FoldedNames = std::map<std::string, std::string>;  // a folder's entries, by fold_name

  FileHead read_up_to(size_t most, const std::filesystem::path& file, const Location& named_at,
                      uint64_t start = 0);
  const FoldedNames& folded_names(const std::filesystem::path& folder);
  void touch(const std::filesystem::path& path);
  void admit(const std::filesystem::path& path, const Location& named_at);
  bool exists(const std::filesystem::path& path);
  std::optional<std::filesystem::path> find_folded(const std::filesystem::path& folder,
                                                   const std::filesystem::path& relative);
  std::string name_in_tree(const std::filesystem::path& path) const;

  const FileTree* tree_ = nullptr;
  std::filesystem::path mount_;
  std::optional<std::filesystem::path> root_;
  mutable std::mutex mutex_;
  std::set<std::filesystem::path> touched_;
  std::set<std::pair<uint64_t, uint64_t>> read_;  // device and inode
  std::mutex listing_mutex_;
  std::map<std::filesystem::path, FoldedNames> listings_;
};

}  // namespace diorama
