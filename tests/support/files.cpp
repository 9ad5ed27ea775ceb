#include "support/files.h"

#include <cstdlib>
#include <fstream>
#include <iterator>
#include <stdexcept>

namespace diorama::test {

namespace fs = std::filesystem;

fs::path source_dir() { return DIORAMA_SOURCE_DIR; }
fs::path binary_dir() { return DIORAMA_BINARY_DIR; }

std::optional<fs::path> corpus_dir() {
  const char* folder = std::getenv("DIORAMA_CORPUS");
  if (folder == nullptr || *folder == '\0') return std::nullopt;
  return fs::absolute(folder);
}

std::string read_bytes(const fs::path& file) {
  std::ifstream in(file, std::ios::binary);
  if (!in) throw std::runtime_error("cannot read " + file.string());
  return {std::istreambuf_iterator<char>(in), {}};
}

TempDir::TempDir() {
  std::string pattern = (fs::temp_directory_path() / "diorama-XXXXXX").string();
  if (mkdtemp(pattern.data()) == nullptr) throw std::runtime_error("cannot create " + pattern);
  path_ = pattern;
}

TempDir::~TempDir() {
  std::error_code ignored;
  fs::remove_all(path_, ignored);
}

fs::path TempDir::write(const fs::path& name, std::string_view bytes) const {
  fs::path file = path_ / name;
  fs::create_directories(file.parent_path());
  std::ofstream(file, std::ios::binary).write(bytes.data(), static_cast<std::streamsize>(bytes.size()));
  return file;
}

}  // namespace diorama::test
