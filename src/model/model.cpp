#include "model/model.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "base/text.h"
#include "model/readers.h"
#include "model/words.h"

namespace diorama {
namespace {

namespace fs = std::filesystem;

// What a format is recognised by.
struct Sample {
  std::string_view bytes;
  std::string_view head;  // the first lines, decoded as text, from the first word on
};

bool has_json_key(std::string_view json, std::string_view quoted_key) {
  for (size_t at = json.find(quoted_key); at != std::string_view::npos; at = json.find(quoted_key, at + 1)) {
    if (Words(json.substr(at + quoted_key.size())).rest().starts_with(':')) return true;
  }
  return false;
}

bool looks_like_gltf(const Sample& sample) {
  return sample.bytes.starts_with("glTF") ||
         (sample.head.starts_with('{') && has_json_key(sample.bytes, "\"asset\"") &&
          has_json_key(sample.bytes, "\"accessors\""));
}

bool looks_like_ply(const Sample& sample) { return Words(sample.head).take_word("ply"); }

bool looks_like_stl(const Sample& sample) {
  return has_binary_stl_size(sample.bytes) || Words(sample.head).take_word("solid");
}

bool looks_like_close2gl(const Sample& sample) {
  Words words(sample.head);
  return words.take_word("object") && to_lower(words.word()).starts_with("name");
}

bool looks_like_obj(const Sample& sample) {
  if (sample.head.find('\0') != std::string_view::npos) return false;
  for (std::string_view text = sample.head; !text.empty();) {
    Words words(take_line(text));
    if (words.take_word("v") && words.number() && words.number() && words.number()) return true;
  }
  return false;
}

struct Format {
  const char* name;
  std::array<std::string_view, 2> extensions;
  bool (*recognises)(const Sample&);
  Model (*read)(const fs::path&, Bytes, LoadContext&);
};

// The surest signs come first.
constexpr std::array kFormats = {
    Format{"gltf", {".gltf", ".glb"}, looks_like_gltf, read_gltf},
    Format{"ply", {".ply"}, looks_like_ply, read_ply},
    Format{"stl", {".stl", ".stla"}, looks_like_stl, read_stl},
    Format{"close2gl", {".in"}, looks_like_close2gl, read_close2gl},
    Format{"obj", {".obj"}, looks_like_obj, read_obj},
};

// What people mistake for a model that can be read.
struct Foreign {
  std::string_view signature, description, remedy;
};

constexpr std::string_view kExport = "export it as glTF, OBJ, STL or PLY";
constexpr std::string_view kDownload = "download the file itself";
constexpr std::array kForeign = {
    Foreign{"Kaydara FBX", "an FBX file", kExport},
    Foreign{"; FBX", "an FBX file", kExport},
    Foreign{"BLENDER", "a Blender file", kExport},
    Foreign{"PXR-USDC", "a USD file", kExport},
    Foreign{"#usda", "a USD file", kExport},
    Foreign{"ISO-10303-21", "a STEP file", kExport},
    Foreign{"<?xml", "an XML file, such as COLLADA", kExport},
    Foreign{"PK\3\4", "a ZIP archive, such as 3MF or USDZ", "unpack it, or export glTF, OBJ, STL or PLY"},
    Foreign{"\x1F\x8B", "compressed with gzip", "unpack it first"},
    Foreign{"<!doctype html", "a web page", kDownload},
    Foreign{"<html", "a web page", kDownload},
};

const Foreign* find_foreign(std::string_view bytes) {
  const std::string_view start = trim(bytes.substr(0, 64));
  const auto* found = std::ranges::find_if(kForeign, [&](const Foreign& foreign) {
    return equal_ignoring_case(start.substr(0, foreign.signature.size()), foreign.signature);
  });
  return found == kForeign.end() ? nullptr : found;
}

const Format* format_by_content(std::string_view bytes) {
  constexpr size_t kHeadSize = 16384;
  const Bytes head = decode_text(to_bytes(bytes.substr(0, kHeadSize)));
  const Sample sample{bytes, trim(view(head))};
  const auto* found =
      std::ranges::find_if(kFormats, [&](const Format& format) { return format.recognises(sample); });
  return found == kFormats.end() ? nullptr : found;
}

const Format* format_by_name(const fs::path& file) {
  const std::string extension = to_lower(file.extension().native());
  const auto* found = std::ranges::find_if(
      kFormats, [&](const Format& format) { return std::ranges::count(format.extensions, extension) > 0; });
  return extension.empty() || found == kFormats.end() ? nullptr : found;
}

const Format& choose_format(const fs::path& file, std::string_view bytes) {
  if (const Format* format = format_by_content(bytes)) return *format;
  if (const Foreign* foreign = find_foreign(bytes)) {
    fail_input({file.string()},
               fmt::format("it is {}, which is not supported; {}", foreign->description, foreign->remedy));
  }
  if (const Format* format = format_by_name(file)) return *format;
  fail_input({file.string()}, "it is not a glTF, OBJ, STL, PLY or Close2GL model");
}

}  // namespace

bool is_model(const fs::path& file, std::string_view bytes) {
  return format_by_name(file) != nullptr || format_by_content(bytes) != nullptr ||
         find_foreign(bytes) != nullptr;
}

Model read_model(const fs::path& file, Bytes bytes, LoadContext& context) {
  if (bytes.empty()) fail_input({file.string()}, "the file is empty");
  const Format& format = choose_format(file, view(bytes));
  Model model = format.read(file, std::move(bytes), context);
  model.format = format.name;
  if (model.parts.empty())
    warn(context.warnings, {file.string()}, "the model is empty: it has nothing to draw");
  return model;
}

Model load_model(const fs::path& file, const Location& named_at, LoadContext& context) {
  return read_model(file, context.files.read(file, named_at), context);
}

}  // namespace diorama
