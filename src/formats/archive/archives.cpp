#include "formats/archive/archives.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/binary.h"
#include "base/text.h"
#include "formats/archive/zip_archive.h"
#include "formats/foreign_formats.h"
#include "formats/registry.h"
#include "formats/threemf/threemf.h"
#include "formats/xml/xml_reader.h"

namespace diorama {
namespace {

namespace fs = std::filesystem;
using MemberNames = std::vector<std::string>;

bool has_suffix(const fs::path& file, std::string_view extensions) {
  return has_word(extensions, to_lower(file.extension().native()));
}

// The context of what lies in an archive. An archive can be made to hold itself.
LoadContext one_level_in(const LoadContext& outer, FileAccess& files, const fs::path& file) {
  constexpr int kDeepest = 3;
  if (outer.archive_depth == kDeepest)
    fail_input({file}, fmt::format("archives lie within each other past the limit of {}", kDeepest));
  return {files, outer.warnings, outer.raw_colors, outer.with_rig, outer.with_parts, outer.archive_depth + 1};
}

template <class Test>
MemberNames members_where(const ZipArchive& archive, const Test& test) {
  MemberNames names = archive.names();
  std::erase_if(names, [&](const std::string& name) { return !test(name); });
  return names;
}

// Model sites put the author's own archive into theirs.
void open_inner_archives(ZipArchive& archive) {
  for (const std::string& name : archive.names()) {
    if (has_suffix(name, ".zip")) archive.open_member(name);
  }
}

// A zipped COLLADA file names its document in manifest.xml.
std::optional<std::string> manifest_root(const ZipArchive& archive, const fs::path& file) {
  struct Manifest : XmlHandler {
    void start(const XmlElement& element) override { is_in_root = element.name == "dae_root"; }
    void end() override { is_in_root = false; }
    void text(std::string_view piece) override { root += is_in_root ? piece : ""; }

    bool is_in_root = false;
    std::string root;
  } manifest;
  const std::optional<std::string> name = archive.find_folded("manifest.xml");
  if (!name || !has_suffix(file, ".zae")) return std::nullopt;
  read_xml(archive, file, *name, manifest);
  Diagnostics ignored;
  const auto found =
      FileAccess(archive, file)
          .find(file, manifest.root.substr(0, manifest.root.find('#')), {file / *name}, ignored);
  return found ? std::optional(found->lexically_normal().lexically_relative(file.lexically_normal()))
               : std::nullopt;
}

std::string how_to_choose(const fs::path& file, const MemberNames& models) {
  constexpr size_t kMostListed = 20;
  std::string list;
  for (size_t i = 0; i < std::min(models.size(), kMostListed); ++i)
    list.append(i == 0 ? "\"" : ", \"").append(models[i]).append("\"");
  if (models.size() > kMostListed) list += fmt::format(" and {} more", models.size() - kMostListed);
  return fmt::format("{}; choose one as if the archive were a folder: \"{}\"", list,
                     (file / models[0]).native());
}

[[noreturn]] void fail_for_no_model(const ZipArchive& archive, const fs::path& file) {
  if (const auto problem = foreign_model_problem(file)) fail_input({file}, *problem);
  for (const std::string& name : archive.names()) {
    if (const auto problem = foreign_model_problem(name)) fail_input({file / name}, *problem);
  }
  fail_input({file}, fmt::format("the archive holds no {} model", model_formats().titles()));
}

MemberNames find_models(ZipArchive& archive) {
  const auto is_model = [](const std::string& name) { return model_formats().is_model_name(name); };
  if (MemberNames models = members_where(archive, is_model); !models.empty()) return models;
  open_inner_archives(archive);
  if (MemberNames models = members_where(archive, is_model); !models.empty()) return models;
  return members_where(archive, [](const std::string& name) { return has_suffix(name, ".csv .asc"); });
}

Model read_member(const ZipArchive& archive, const fs::path& file, const std::string& name,
                  LoadContext& context) {
  FileAccess files(archive, file);
  LoadContext inner = one_level_in(context, files, file);
  return load_model(file / name, {}, inner);
}

Model read_zip(const fs::path& file, Bytes bytes, LoadContext& context) {
  ZipArchive archive(file, std::move(bytes));
  if (has_suffix(without_gz(file), ".3mf") || is_3mf_package(archive))
    return read_3mf_package(archive, file, context);
  if (const auto root = manifest_root(archive, file)) return read_member(archive, file, *root, context);
  const MemberNames models = find_models(archive);
  if (models.empty()) fail_for_no_model(archive, file);
  if (models.size() == 1) return read_member(archive, file, models[0], context);
  fail_input(
      {file},
      fmt::format(
          "the archive holds {} models: {}{}", models.size(),
          how_to_choose(has_suffix(file, ".zip") ? file : fs::path(file).replace_extension(".zip"), models),
          has_suffix(file, ".zip") ? "" : ", after renaming it so"));
}

Model read_gzip(const fs::path& file, Bytes bytes, LoadContext& context) {
  LoadContext inner = one_level_in(context, context.files, file);
  bytes = gunzip(view(bytes), {file});
  return model_formats().read(file, std::move(bytes), inner);
}

}  // namespace

Format zip_format() {
  return {.id = "zip",
          .title = "ZIP",
          .extensions = {".zae", ".kmz"},
          .recognises = [](const FileSample& sample) { return is_zip(sample.bytes); },
          .read = read_zip,
          .shared_extensions = {".zip"},
          .may_have_clips = true,
          .is_container = true};
}

Format gzip_format() {
  return {.id = "gzip",
          .title = "gzip",
          .extensions = {},
          .recognises = [](const FileSample& sample) { return is_gzip(sample.bytes); },
          .read = read_gzip,
          .may_have_clips = true,
          .is_container = true};
}

Model read_archive_member(const ArchivePath& path, const Location& named_at, LoadContext& context) {
  ZipArchive archive(path.archive, context.files.read(path.archive, named_at));
  if (to_lower(path.member.native()).find(".zip/") != std::string::npos) open_inner_archives(archive);
  const std::string wanted = path.member.lexically_normal();
  std::optional<std::string> name = archive.find_exactly(wanted);
  if (!name) name = archive.find_folded(wanted);
  if (name) return read_member(archive, path.archive, *name, context);
  const MemberNames models = find_models(archive);
  if (models.empty()) fail_for_no_model(archive, path.archive);
  fail_input({path.archive}, fmt::format("the archive has no {}. It holds {}", in_quotes(wanted),
                                         how_to_choose(path.archive, models)));
}

Bytes gunzip(std::string_view packed, const Location& where) {
  constexpr size_t kPieceSize = size_t{1} << 20;
  constexpr size_t kBestRatio = 1032;  // of deflate
  InflationBudget budget(packed.size());
  Inflater inflater(packed, Inflater::Wrapper::gzip, where);
  Bytes bytes;
  // The last four bytes give the size, unless it passes 4 GiB, or the file is several or is cut off.
  const size_t stated = packed.size() < 4 ? 0 : load<uint32_t>(&packed[packed.size() - 4]);
  bytes.reserve(std::min<uint64_t>({stated, packed.size() * kBestRatio, budget.limit()}) + kPieceSize);
  for (size_t count = kPieceSize; count == kPieceSize;) {
    const size_t size = bytes.size();
    bytes.resize(size + kPieceSize);
    count = inflater.read(std::span(bytes).subspan(size));
    bytes.resize(size + count);
    budget.spend(count, where);
  }
  return bytes;
}

fs::path without_gz(const fs::path& file) {
  return has_suffix(file, ".gz") ? fs::path(file).replace_extension() : file;
}

}  // namespace diorama
