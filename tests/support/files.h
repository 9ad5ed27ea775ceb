#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <string_view>

namespace diorama::test {

std::filesystem::path source_dir();
std::filesystem::path binary_dir();

// The folder of public files named by DIORAMA_CORPUS. Tests that need it are skipped without it.
std::optional<std::filesystem::path> corpus_dir();

std::string read_bytes(const std::filesystem::path& file);

// A new, empty folder that is removed with its contents.
class TempDir {
 public:
  TempDir();
  ~TempDir();
  TempDir(const TempDir&) = delete;
  TempDir& operator=(const TempDir&) = delete;

  const std::filesystem::path& path() const { return path_; }
  std::filesystem::path operator/(const std::filesystem::path& name) const { return path_ / name; }

  // Creates the file, and the folders on its way, and returns its path.
  std::filesystem::path write(const std::filesystem::path& name, std::string_view bytes) const;

 private:
  std::filesystem::path path_;
};

}  // namespace diorama::test
