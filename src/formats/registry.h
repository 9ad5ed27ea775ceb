// The formats that can be read, and the choice among them.
#pragma once

#include <optional>

#include "formats/format.h"

namespace diorama {

class FormatRegistry {
 public:
  // Contents are offered to the formats in the order of adding, so those with the surest signs go first.
  void add(Format format) { formats_.push_back(std::move(format)); }

  // Whether the name alone makes a file a model, gzipped or not. A table or an archive may be anything.
  bool is_model_name(const std::filesystem::path& file) const;

  // Whether a file is a model of one of the formats, judged by its name and its bytes.
  bool is_model(const std::filesystem::path& file, std::string_view bytes) const;

  // The Format::id that the start of a file shows, or nothing.
  std::string_view format_of(const FileHead& head) const;

  // An input's text if it is meant as a scene, valid or not, and nothing if it is a model. Any other file
  // gets an input error that names its format where that is known, and else the formats that are read.
  std::optional<Bytes> read_if_scene(const std::filesystem::path& file, FileAccess& files) const;

  // Throws likewise, and for a model too, unless the bytes of a stream are meant as a scene.
  void require_scene(const std::string& stream, std::string_view bytes) const;

  // Throws what read() would, if the start of a file is enough to refuse it.
  void check_head(const std::filesystem::path& file, const FileHead& head) const;

  // The contents choose the format, and failing that the extension. Throws an input error that names the
  // place and the cause. A model with nothing to draw is returned with no parts, and a warning.
  Model read(const std::filesystem::path& file, Bytes bytes, LoadContext& context) const;

  // The clips that read() would find in the file. It warns of nothing, and may pass a damaged model.
  std::vector<ModelClip> read_clips(const std::filesystem::path& file, const Location& named_at,
                                    FileAccess& files) const;

  // "glTF, OBJ or PLY".
  std::string titles() const;

 private:
  const Format* by_content(const FileSample& sample) const;
  const Format* by_extension(const std::filesystem::path& file) const;
  const Format* by_resemblance(const std::filesystem::path& file, const FileSample& sample) const;
  const Format& choose(const std::filesystem::path& file, const FileSample& sample) const;
  void refuse_unless_scene(const std::filesystem::path& file, const FileSample& sample) const;

  std::vector<Format> formats_;
};

// Every format of this build.
const FormatRegistry& model_formats();

// Reads the file, and then the model in it. The path may lead into a ZIP archive.
Model load_model(const std::filesystem::path& file, const Location& named_at, LoadContext& context);

}  // namespace diorama
