#pragma once

#include <map>

#include "base/file_tree.h"
#include "base/tokenizer.h"

namespace diorama::test {

// Files in one text: each is a form feed, its name on a line, and its bytes.
class TextTree : public FileTree {
 public:
  explicit TextTree(std::string_view text, size_t piece_size = 1000) : piece_size_(piece_size) {
    for (size_t start = 0; (start = text.find('\f')) != std::string_view::npos;) {
      text.remove_prefix(start + 1);
      const std::string name = std::filesystem::path(take_line(text)).lexically_normal().relative_path();
      if (name.empty() || name.starts_with('.') || name.ends_with('/')) continue;
      files_.emplace(name, text.substr(0, text.find('\f')));
      add_name(name);
    }
  }

  FileHead read(const std::string& name, size_t most) const override {
    return {to_bytes(files_.at(name).substr(0, most)), files_.at(name).size()};
  }

  // Each piece is a copy, so that the sanitizers see a read past its end.
  void read_in_pieces(const std::string& name,
                      const std::function<void(std::string_view)>& use) const override {
    const std::string_view file = files_.at(name);
    for (size_t at = 0; at < file.size(); at += piece_size_) {
      const std::string_view piece = file.substr(at, piece_size_);
      const std::vector<char> copy(piece.begin(), piece.end());
      use({copy.data(), copy.size()});
    }
  }

 private:
  size_t piece_size_;
  std::map<std::string, std::string_view> files_;
};

}  // namespace diorama::test
