#include "base/files.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sys/stat.h>
#include <tbb/parallel_for.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <cstring>

#include "base/contract.h"
#include "base/file_descriptor.h"
#include "base/file_tree.h"
#include "base/numbers.h"
#include "base/text.h"

namespace diorama {
namespace {

namespace fs = std::filesystem;

[[noreturn]] void refuse(const fs::path& path, const Location& named_at, std::string_view cause) {
  if (named_at.file.empty()) fail_input({path.string()}, fmt::format("cannot read it: {}", cause));
  fail_input(named_at, fmt::format("cannot read {}: {}", in_quotes(path.string()), cause));
}

std::string why_unreadable(int code) { return code == ENOENT ? "no such file" : describe_errno(code); }

void require_regular(const struct stat& status, const fs::path& file, const Location& named_at) {
  if (S_ISREG(status.st_mode)) return;
  const char* kind = S_ISDIR(status.st_mode)    ? "a folder"
                     : S_ISFIFO(status.st_mode) ? "a named pipe"
                     : S_ISSOCK(status.st_mode) ? "a socket"
                                                : "a device";
  refuse(file, named_at, fmt::format("it is {}, and only regular files are read", kind));
}

constexpr int kShrank = -1;

// Returns 0, an errno or kShrank. Copying and page faults are the cost, and they run in parallel.
// A mapping would save the copy, but kill the process if an editor shortened the file meanwhile.
int read_into(const FileDescriptor& descriptor, uint64_t start, Bytes& bytes) {
  constexpr size_t kPiece = size_t{2} << 20;
  std::atomic<int> failure = 0;
  const auto read_piece = [&](size_t piece) {
    const size_t end = std::min(bytes.size(), (piece + 1) * kPiece);
    for (size_t at = piece * kPiece; at < end && failure == 0;) {
      const ssize_t got =
          pread(descriptor.get(), bytes.data() + at, end - at, static_cast<off_t>(start + at));
      if (got > 0) at += got;
      if (got == 0) failure = kShrank;
      if (got < 0 && errno != EINTR) failure = errno;
    }
  };
  const size_t pieces = (bytes.size() + kPiece - 1) / kPiece;
  if (pieces == 1) read_piece(0);
  if (pieces > 1) tbb::parallel_for(size_t{0}, pieces, read_piece);
  return failure;
}

bool is_lfs_pointer(std::string_view bytes) {
  return bytes.size() < 1024 && bytes.starts_with("version https://git-lfs") &&
         bytes.find("oid sha256:") != std::string_view::npos;
}

std::string_view unquoted(std::string_view text) {
  const bool quoted = text.size() >= 2 && (text[0] == '"' || text[0] == '\'') && text.back() == text[0];
  return quoted ? trim(text.substr(1, text.size() - 2)) : text;
}

// The "https" of "https://host/file". One letter is a Windows drive.
std::string url_scheme(std::string_view text) {
  const std::string scheme = to_lower(text.substr(0, text.find("://")));
  const bool valid = scheme.size() > 1 && scheme.size() < text.size() && scheme[0] >= 'a' &&
                     scheme.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789+-.") == std::string::npos;
  return valid ? scheme : "";
}

std::string percent_decoded(std::string_view text) {
  std::string result;
  for (size_t i = 0; i < text.size(); ++i) {
    const bool may_escape = text[i] == '%' && i + 2 < text.size();
    const uint8_t code = may_escape ? parse_exactly<uint8_t>(text.substr(i + 1, 2), 16).value_or(0) : 0;
    result += code != 0 ? static_cast<char>(code) : text[i];
    if (code != 0) i += 2;
  }
  return result;
}

// The paths that `written` can spell without any guess, the most literal first.
std::vector<fs::path> spellings(std::string_view written, const Location& named_at) {
  std::string plain(unquoted(trim(written)));
  const std::string scheme = url_scheme(plain);
  if (scheme == "file") {
    plain.erase(0, std::strlen("file://"));
  } else if (!scheme.empty()) {
    fail_input(named_at, fmt::format("{} is a URL, and nothing is fetched from a network; download the "
                                     "file and name it by its path",
                                     in_quotes(plain)));
  }
  std::string decoded = percent_decoded(plain);
  std::ranges::replace(plain, '\\', '/');
  std::ranges::replace(decoded, '\\', '/');
  std::vector<fs::path> paths;
  for (const std::string& text : {std::string(written), plain, decoded}) {
    if (!text.empty() && (paths.empty() || paths.back().native() != text)) paths.emplace_back(text);
  }
  return paths;
}

// Where the file may have gone when its model was moved: for /a/b/c.png, to a/b/c.png, b/c.png or
// c.png, or into the textures folder of a download.
std::vector<fs::path> relocations(const fs::path& path) {
  constexpr size_t kDeepest = 6;
  const fs::path relative = path.relative_path();
  const std::vector<fs::path> steps(relative.begin(), relative.end());
  std::vector<fs::path> paths;
  for (auto step = steps.rbegin(); step != steps.rend() && paths.size() < kDeepest; ++step) {
    if (step->empty()) continue;
    if (*step == ".." || *step == ".") break;
    paths.insert(paths.begin(), paths.empty() ? *step : *step / paths.front());
  }
  if (!paths.empty()) paths.push_back("textures" / paths.back());
  paths.insert(paths.begin(), path);
  return paths;
}

std::vector<fs::path> entries_of(const fs::path& folder, std::error_code& error) {
  std::vector<fs::path> entries;
  for (fs::directory_iterator entry(folder.empty() ? "." : folder, error);
       !error && entry != fs::directory_iterator(); entry.increment(error)) {
    entries.push_back(folder / entry->path().filename());
  }
  std::sort(entries.begin(), entries.end());
  return entries;
}

}  // namespace

Bytes to_bytes(std::string_view text) {
  Bytes bytes(text.size());
  std::ranges::copy(text, bytes.data());
  return bytes;
}

FileAccess::FileAccess(const std::optional<fs::path>& root) {
  if (!root) return;
  std::error_code error;
  root_ = fs::canonical(*root, error);
  if (error || !fs::is_directory(*root_, error)) {
    throw Error(Fault::usage, {}, fmt::format("--root: {} is not a folder", in_quotes(root->string())));
  }
}

void FileAccess::touch(const fs::path& path) {
  const std::lock_guard lock(mutex_);
  touched_.insert(path);
}

bool FileAccess::allows(const fs::path& path) const {
  if (!root_) return true;
  std::error_code error;
  const fs::path real = fs::weakly_canonical(fs::absolute(path.empty() ? "." : path, error), error);
  return !error &&
         std::mismatch(root_->begin(), root_->end(), real.begin(), real.end()).first == root_->end();
}

void FileAccess::admit(const fs::path& path, const Location& named_at) {
  if (path.native().find('\0') != std::string::npos) refuse(path, named_at, "its name holds a zero byte");
  if (!allows(path)) refuse(path, named_at, "it is outside the --root folder");
  touch(path);
}

// One that leads out of the tree begins with "..", or is empty, and so names nothing.
std::string FileAccess::name_in_tree(const fs::path& path) const {
  return path.lexically_normal().lexically_relative(mount_.lexically_normal());
}

// Outside the root nothing exists, so that an upload learns nothing of the machine.
bool FileAccess::exists(const fs::path& path) {
  if (tree_ != nullptr) return tree_->find_exactly(name_in_tree(path)).has_value();
  if (!allows(path)) return false;
  touch(path);
  std::error_code ignored;
  return fs::exists(path, ignored);
}

Bytes FileAccess::read(const fs::path& file, const Location& named_at) {
  return read_up_to(SIZE_MAX, file, named_at).bytes;
}

FileHead FileAccess::read_head(const fs::path& file, const Location& named_at) {
  return read_up_to(FileHead::kMostBytes, file, named_at);
}

Bytes FileAccess::read_part(const fs::path& file, uint64_t start, size_t most) {
  DIORAMA_ASSERT(is_on_disk());
  return read_up_to(most, file, {}, start).bytes;
}

FileHead FileAccess::read_up_to(size_t most, const fs::path& file, const Location& named_at, uint64_t start) {
  if (tree_ != nullptr) {
    if (!exists(file)) refuse(file, named_at, why_unreadable(ENOENT));
    return tree_->read(name_in_tree(file), most);
  }
  admit(file, named_at);
  // Merely opening a device can act on it, so look first; then look again at what was opened.
  struct stat status {};
  if (stat(file.c_str(), &status) != 0) refuse(file, named_at, why_unreadable(errno));
  require_regular(status, file, named_at);
  const FileDescriptor descriptor(open(file.c_str(), O_RDONLY | O_NONBLOCK | O_NOCTTY | O_CLOEXEC));
  if (descriptor.get() < 0 || fstat(descriptor.get(), &status) != 0) {
    refuse(file, named_at, why_unreadable(errno));
  }
  require_regular(status, file, named_at);

  Bytes bytes(std::min<size_t>(status.st_size - std::min<uint64_t>(start, status.st_size), most));
  if (const int failure = read_into(descriptor, start, bytes); failure != 0) {
    refuse(file, named_at, failure == kShrank ? "it changed while it was read" : why_unreadable(failure));
  }
  if (start == 0 && is_lfs_pointer(view(bytes))) {
    refuse(file, named_at, "it is a Git LFS pointer, not the file itself; run `git lfs pull`");
  }
  const std::lock_guard lock(mutex_);
  read_.emplace(status.st_dev, status.st_ino);
  return {std::move(bytes), static_cast<uint64_t>(status.st_size)};
}

// Of entries that fold alike, the first in sorted order holds.
const FileAccess::FoldedNames& FileAccess::folded_names(const fs::path& folder) {
  const std::lock_guard lock(listing_mutex_);
  const auto [listing, is_new] = listings_.try_emplace(folder);
  if (!is_new) return listing->second;
  std::error_code ignored;
  for (const fs::path& entry : entries_of(folder, ignored))
    listing->second.emplace(fold_name(entry.filename().native()), entry.filename());
  return listing->second;
}

std::optional<fs::path> FileAccess::find_folded(const fs::path& folder, const fs::path& relative) {
  if (tree_ != nullptr) {
    const std::optional<std::string> name = tree_->find_folded(name_in_tree(folder / relative));
    return name ? std::optional(mount_ / *name) : std::nullopt;
  }
  fs::path found = relative.is_absolute() ? relative.root_path() : folder;
  for (const fs::path& step : relative.relative_path()) {
    std::error_code ignored;
    if (fs::exists(found / step, ignored)) {
      found /= step;
      continue;
    }
    if (!allows(found)) return std::nullopt;
    // Many folders may lead to one through "..".
    const fs::path real = fs::canonical(found.empty() ? "." : found, ignored);
    if (real.empty()) return std::nullopt;
    const FoldedNames& names = folded_names(real);
    const auto match = names.find(fold_name(step.native()));
    if (match == names.end()) return std::nullopt;
    found /= match->second;
  }
  return exists(found) ? std::optional(found) : std::nullopt;
}

std::optional<fs::path> FileAccess::find(const fs::path& folder, std::string_view written,
                                         const Location& named_at, Diagnostics& warnings) {
  constexpr size_t kLongestPath = 4096;
  if (written.size() > kLongestPath || written.find('\0') != std::string_view::npos) return std::nullopt;
  const std::vector<fs::path> paths = spellings(written, named_at);
  for (const fs::path& path : paths) {
    if (exists(folder / path)) return folder / path;
  }
  const auto guessed = [&](const fs::path& found) {
    warn(warnings, named_at,
         fmt::format("{} was not found as written; using {}", in_quotes(written), in_quotes(found.native())));
    return found;
  };
  for (const fs::path& path : paths) {
    for (const fs::path& guess : relocations(path)) {
      if (const std::optional<fs::path> found = find_folded(folder, guess)) return guessed(*found);
    }
  }
  for (const fs::path& path : paths) {
    if (tree_ == nullptr) {
      admit(folder / path, named_at);
    } else if (const auto name = tree_->find_in_any_folder(path.filename().native())) {
      return guessed(mount_ / *name);  // model sites sort files into folders of their own
    }
  }
  return std::nullopt;
}

std::optional<ArchivePath> FileAccess::find_archive(const fs::path& path) {
  const std::string lower = to_lower(path.native());
  constexpr std::string_view kMark = ".zip/";
  for (size_t at = lower.find(kMark); at != std::string::npos; at = lower.find(kMark, at + 1)) {
    const size_t member = at + kMark.size();
    const fs::path archive = path.native().substr(0, member - 1);
    if (std::error_code ignored; exists(archive) && fs::is_regular_file(archive, ignored))
      return ArchivePath{archive, path.native().substr(member)};
  }
  return std::nullopt;
}

std::vector<fs::path> FileAccess::list(const fs::path& folder, const Location& named_at) {
  admit(folder, named_at);
  std::error_code error;
  std::vector<fs::path> entries = entries_of(folder, error);
  if (error) refuse(folder, named_at, why_unreadable(error.value()));
  return entries;
}

bool FileAccess::has_read(const fs::path& path) const {
  struct stat status {};
  if (stat(path.c_str(), &status) != 0) return false;
  const std::lock_guard lock(mutex_);
  return read_.contains({status.st_dev, status.st_ino});
}

void FileAccess::forget() {
  touched_.clear();
  read_.clear();
  listings_.clear();
}

std::vector<fs::path> FileAccess::touched() const {
  const std::lock_guard lock(mutex_);
  return {touched_.begin(), touched_.end()};
}

}  // namespace diorama
