// Output paths with placeholders.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "batch/job.h"

namespace diorama {

// An output path with {name}, {dir}, {ext}, {view}, {frame} and {frame:N} in it. {{ and }} stand for braces.
// No value of theirs can lead out of the folder that the pattern's own text names.
class Pattern {
 public:
  // Throws a usage error, which names `flag`, for any other placeholder.
  Pattern(std::string_view text, std::string_view flag);

  // `folder`/{name}_{view}_{frame}`extension`, less the view and the frame where an input has none.
  // The models of a folder keep their places in its tree.
  static Pattern in_folder(std::string_view folder, std::string_view extension,
                           std::string_view flag = "--output");

  std::string path(const Input& input, const ImageKey& image) const;

  // For one made by in_folder(): a pattern that keeps the inputs' folders and extensions apart as well.
  std::optional<std::string> fuller_text(const Input& input) const;

  bool has_input() const { return has(Kind::name) || has(Kind::dir) || has(Kind::ext); }
  bool has_name() const { return has(Kind::name); }
  bool has_view() const { return has(Kind::view) || has(Kind::view_suffix); }
  bool has_frame() const { return has(Kind::frame) || has(Kind::frame_suffix); }
  const std::string& flag() const { return flag_; }

 private:
  enum class Kind { text, name, dir, ext, view, frame, mirrored_dir, view_suffix, frame_suffix };
  struct Part {
    Kind kind = Kind::text;
    std::string text{};
    int digits = 4;
  };

  bool has(Kind kind) const;
  static std::string value_of(const Part& part, const Input& input, const ImageKey& image);

  std::vector<Part> parts_;
  std::string flag_;
};

// The extension with its dot, in lower case.
std::string extension_of(std::string_view path);

}  // namespace diorama
