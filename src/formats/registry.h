// The formats that can be read, and the choice among them.
#pragma once

#include "formats/format.h"

namespace diorama {

class FormatRegistry {
 public:
  // Contents are offered to the formats in the order of adding, so those with the surest signs go first.
  void add(Format format) { formats_.push_back(std::move(format)); }

  // Whether a file is a model and not a scene, judged by its name and its bytes.
  bool is_model(const std::filesystem::path& file, std::string_view bytes) const;

  // The contents choose the format, and failing that the extension. Throws an input error that names the
  // place and the cause. A model with nothing to draw is returned with no parts, and a warning.
  Model read(const std::filesystem::path& file, Bytes bytes, LoadContext& context) const;

  // "glTF, OBJ or PLY".
  std::string titles() const;

 private:
  const Format* by_content(std::string_view bytes) const;
  const Format* by_extension(const std::filesystem::path& file) const;
  const Format& choose(const std::filesystem::path& file, std::string_view bytes) const;

  std::vector<Format> formats_;
};

// Every format of this build.
const FormatRegistry& model_formats();

// Reads the file, and then the model in it.
Model load_model(const std::filesystem::path& file, const Location& named_at, LoadContext& context);

}  // namespace diorama
