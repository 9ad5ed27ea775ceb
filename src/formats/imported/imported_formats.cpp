#include "formats/imported/imported_formats.h"

#include "base/text.h"
#include "formats/archive/archives.h"
#include "formats/common/signs.h"
#include "formats/imported/collada_names.h"
#include "formats/imported/imported_model.h"
#include "formats/imported/importer_process.h"

namespace diorama {
namespace {

using namespace std::string_view_literals;

constexpr Importer kAssimp{"diorama-import-assimp", 5};
constexpr Importer kOpenCascade{"diorama-import-occt", 60};

enum class Content { binary, text, either };  // IGES counts its columns in bytes, and so is binary here

struct ImportedFormat {
  std::string_view id, title;
  const Importer& importer;
  std::string_view extensions;  // the importer knows the format by the first
  Content content;
  Sign sign{}, other_sign{};
};

constexpr ImportedFormat kImportedFormats[] = {
    {"fbx", "FBX", kAssimp, ".fbx", Content::either, {Sign::bytes, "Kaydara FBX"}, {Sign::text, "; fbx"}},
    {"collada", "COLLADA", kAssimp, ".dae", Content::text, {Sign::xml_element, "<COLLADA"}},
    {"3ds", "3DS", kAssimp, ".3ds", Content::binary, {Sign::bytes, "\2\0\x0A\0\0\0\3\0\0\0=="sv, 6}},
    {"dxf",
     "DXF",
     kAssimp,
     ".dxf",
     Content::either,
     {Sign::first_word, "section"},
     {Sign::bytes, "AutoCAD Binary DXF"}},
    {"directx", "DirectX", kAssimp, ".x", Content::binary, {Sign::bytes, "xof 03"}},
    {"ac3d", "AC3D", kAssimp, ".ac", Content::text, {Sign::first_word, "ac3db ac3dc"}},
    {"amf", "AMF", kAssimp, ".amf", Content::text, {Sign::xml_element, "<amf"}},
    {"lwo", "LightWave", kAssimp, ".lwo", Content::binary, {Sign::bytes, "LWO2TAGS", 8}},
    {"step", "STEP", kOpenCascade, ".step .stp", Content::text, {Sign::text, "iso-10303-21"}},
    {"iges",
     "IGES",
     kOpenCascade,
     ".iges .igs",
     Content::binary,
     {Sign::bytes, "S      1", 72},
     {Sign::bytes, "S0000001", 72}},
};

// Source trees have configure.ac, and linker scripts.
constexpr std::string_view kSharedExtensions = ".ac .x";

Model read_imported(const ImportedFormat& format, const std::filesystem::path& file, Bytes bytes,
                    LoadContext& context) {
  const bool is_text =
      format.content == Content::text ||
      (format.content == Content::either &&
       view(decode_text(to_bytes(view(bytes).substr(0, 64)))).find('\0') == std::string_view::npos);
  if (is_text) bytes = decode_text(std::move(bytes));
  imported::File model{without_gz(file).stem().concat(split_words(format.extensions)[0]),
                       std::string(view(bytes))};
  std::map<std::string, std::string> shown_names;
  if (format.id == "collada") shown_names = collada_node_names(view(bytes));
  bytes = Bytes();
  imported::Scene scene = run_importer(format.importer, format.title, file, std::move(model), context);
  for (imported::Node& node : scene.nodes) {
    if (const auto named = shown_names.find(node.name); named != shown_names.end()) node.name = named->second;
  }
  return make_imported_model(std::move(scene), {file}, context);
}

}  // namespace

std::vector<Format> imported_formats() {
  std::vector<Format> formats;
  for (const ImportedFormat& format : kImportedFormats) {
    const auto recognises = [&format](const FileSample& sample) {
      const bool shows_sign = shows(format.sign, sample) || shows(format.other_sign, sample);
      return shows_sign && sample.head.find("('IFC") == std::string_view::npos;  // IFC has the syntax of STEP
    };
    formats.push_back({.id = format.id,
                       .title = format.title,
                       .extensions = split_words(format.extensions),
                       .recognises = recognises,
                       .read = std::bind_front(read_imported, format),
                       .may_have_clips = &format.importer == &kAssimp});
    if (has_word(kSharedExtensions, format.extensions))
      std::swap(formats.back().extensions, formats.back().shared_extensions);
  }
  return formats;
}

}  // namespace diorama
