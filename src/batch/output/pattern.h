// Output paths with placeholders.
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "batch/job.h"

namespace diorama {

// An output path with {name}, {frame} and {frame:N} in it. {{ and }} stand for braces.
class Pattern {
 public:
  // Throws a usage error, which names `flag`, for any other placeholder.
  Pattern(std::string_view text, std::string_view flag);

  // `folder`/{name}`extension`, or `folder`/{name}_{frame}`extension` for a sequence.
  static Pattern in_folder(std::string_view folder, std::string_view extension);

  std::string path(const Input& input, int frame) const;
  bool has_name() const;
  bool has_frame() const;
  const std::string& flag() const { return flag_; }

 private:
  enum class Kind { text, name, frame, sequence_suffix };
  struct Part {
    Kind kind = Kind::text;
    std::string text{};
    int digits = 4;
  };

  std::vector<Part> parts_;
  std::string flag_;
};

// The extension with its dot, in lower case.
std::string extension_of(std::string_view path);

// Throws a usage error if two images of the job, in any shard, would get the same path, or one
// would get that of the contact sheet.
void refuse_shared_paths(const Job& job, std::span<const Pattern> patterns,
                         const std::string& contact_sheet = {});

}  // namespace diorama
