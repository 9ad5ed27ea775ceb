// What the reader of a model format provides, and what it is given.
#pragma once

#include <filesystem>
#include <functional>
#include <string_view>
#include <vector>

#include "base/files.h"
#include "model/model.h"

namespace diorama {

// What a reader needs beside the file's bytes.
struct LoadContext {
  FileAccess& files;
  Diagnostics& warnings;
  bool raw_colors = false;  // leave sRGB vertex colours as they are
  bool with_rig = false;    // read what it takes to play the clips
  bool with_parts = false;  // keep named parts apart even where one mesh would draw faster
  int archive_depth = 0;    // how many archives the file lies in
};

// What a format is recognised by.
struct FileSample {
  std::string_view bytes;  // all of them, or a FileHead's
  uint64_t file_size;
  std::string_view head;  // the first lines, decoded as text, from the first word on
};

struct Format {
  std::string_view id;                       // becomes Model::format
  std::string_view title;                    // as messages name it
  std::vector<std::string_view> extensions;  // in lower case, with their dots
  std::function<bool(const FileSample&)> recognises;

  // Takes the bytes so as to free them early. Throws an input error that names the place and the cause.
  std::function<Model(const std::filesystem::path& file, Bytes bytes, LoadContext& context)> read;

  // Throws what `read` would for a count past a limit, from the start of a large file. May be null.
  std::function<void(const std::filesystem::path& file, const FileSample&)> check_header{};

  // Model::clips, without the cost of the meshes. Null for a format that has none.
  std::function<std::vector<ModelClip>(const std::filesystem::path& file, Bytes bytes, LoadContext& context)>
      read_clips{};

  // Those that files of other kinds have too, such as ".csv". They choose the format, but make no file a
  // model.
  std::vector<std::string_view> shared_extensions{};

  // For a format with no sure sign. It is asked when nothing else is known of a file. May be null.
  std::function<bool(const FileSample&)> resembles{};

  bool may_have_clips = false;  // which only `read` finds
  bool is_container = false;    // `read` gives a model of another format
};

}  // namespace diorama
