#include "formats/registry.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <algorithm>

#include "base/contract.h"
#include "base/text.h"
#include "formats/archive/archives.h"
#include "formats/close2gl/close2gl.h"
#include "formats/foreign_formats.h"
#include "formats/gltf/gltf.h"
#include "formats/imported/imported_formats.h"
#include "formats/obj/obj.h"
#include "formats/off/off.h"
#include "formats/ply/ply.h"
#include "formats/points/las.h"
#include "formats/points/pcd.h"
#include "formats/points/point_table.h"
#include "formats/stl/stl.h"
#include "formats/threemf/threemf.h"

namespace diorama {
namespace {

// Owns the text that a FileSample shows.
class Sampled {
 public:
  Sampled(std::string_view bytes, uint64_t file_size)
      : text_(decode_text(to_bytes(bytes.substr(0, kTextSize)))),
        sample_{bytes, file_size, trim(view(text_))} {}
  explicit Sampled(std::string_view bytes) : Sampled(bytes, bytes.size()) {}
  explicit Sampled(const FileHead& head) : Sampled(view(head.bytes), head.file_size) {}

  const FileSample& operator*() const { return sample_; }

 private:
  static constexpr size_t kTextSize = 16384;

  Bytes text_;
  FileSample sample_;
};

// Also if there are only comments as far as the text goes.
bool opens_json_object(std::string_view text) {
  while (text.starts_with("//") || text.starts_with("/*")) {
    const std::string_view closing = text[1] == '/' ? "\n" : "*/";
    const size_t end = text.find(closing, 2);
    text = end == std::string_view::npos ? "" : trim(text.substr(end + closing.size()));
  }
  // One binary file in 256 begins with a brace.
  return text.empty() || (text.starts_with('{') && text.substr(0, 16).find('\0') == std::string_view::npos);
}

// As a scene may be after a mistake at its very start.
bool resembles_json(std::string_view text) {
  return text.find('\0') == std::string_view::npos &&
         (text.starts_with('[') || text.starts_with('"') || text.find("\":") != std::string_view::npos);
}

std::string model_extension(const std::filesystem::path& file) {
  return to_lower(without_gz(file).extension().native());
}

// The slow way, for formats whose clips are not known until all is read.
template <class Read>
std::vector<ModelClip> clips_found_by(FileAccess& files, const Read& read) {
  Diagnostics ignored;
  LoadContext context{files, ignored};
  return read(context).clips;
}

}  // namespace

const FormatRegistry& model_formats() {
  static const FormatRegistry kRegistry = [] {
    FormatRegistry registry;
    for (const auto format :
         {gltf_format, ply_format, stl_format, close2gl_format, off_format, obj_format, threemf_format})
      registry.add(format());
    for (Format& format : imported_formats()) registry.add(std::move(format));
    for (const auto format :
         {xyz_format, pts_format, csv_format, pcd_format, las_format, zip_format, gzip_format})
      registry.add(format());
    return registry;
  }();
  return kRegistry;
}

const Format* FormatRegistry::by_content(const FileSample& sample) const {
  const auto found =
      std::ranges::find_if(formats_, [&](const Format& format) { return format.recognises(sample); });
  return found == formats_.end() ? nullptr : &*found;
}

const Format* FormatRegistry::by_extension(const std::filesystem::path& file) const {
  const std::string extension = model_extension(file);
  const auto found = std::ranges::find_if(formats_, [&](const Format& format) {
    return std::ranges::count(format.extensions, extension) +
               std::ranges::count(format.shared_extensions, extension) >
           0;
  });
  return found == formats_.end() ? nullptr : &*found;
}

const Format* FormatRegistry::by_resemblance(const std::filesystem::path& file,
                                             const FileSample& sample) const {
  const bool may_be_scene =
      opens_json_object(sample.head) || sample.head.find("\":") != std::string_view::npos;
  if (may_be_scene || model_extension(file).starts_with(".json") || foreign_problem(file, sample))
    return nullptr;
  const auto found = std::ranges::find_if(
      formats_, [&](const Format& format) { return format.resembles && format.resembles(sample); });
  return found == formats_.end() ? nullptr : &*found;
}

const Format& FormatRegistry::choose(const std::filesystem::path& file, const FileSample& sample) const {
  if (const Format* format = by_content(sample)) return *format;
  if (const auto problem = foreign_problem(without_gz(file), sample)) fail_input({file.string()}, *problem);
  if (const Format* format = by_extension(file)) return *format;
  if (const Format* format = by_resemblance(file, sample)) return *format;
  fail_input({file.string()}, fmt::format("it is not a {} model", titles()));
}

void FormatRegistry::refuse_unless_scene(const std::filesystem::path& file, const FileSample& sample) const {
  if (opens_json_object(sample.head)) return;
  if (const auto problem = foreign_problem(file, sample)) fail_input({file.string()}, *problem);
  if (to_lower(file.extension().native()).starts_with(".json") || resembles_json(sample.head)) return;
  fail_input({file.string()}, fmt::format("it is neither a JSON scene nor a {} model", titles()));
}

std::string FormatRegistry::titles() const {
  std::vector<std::string_view> titles;
  for (const Format& format : formats_) {
    if (!format.is_container) titles.push_back(format.title);
  }
  return fmt::format("{} or {}", fmt::join(titles.begin(), titles.end() - 1, ", "), titles.back());
}

bool FormatRegistry::is_model_name(const std::filesystem::path& file) const {
  const Format* format = by_extension(file);
  return format != nullptr && std::ranges::count(format->extensions, model_extension(file)) > 0;
}

bool FormatRegistry::is_model(const std::filesystem::path& file, std::string_view bytes) const {
  return is_model_name(file) || by_content(*Sampled(bytes));
}

std::string_view FormatRegistry::format_of(const FileHead& head) const {
  const Format* format = by_content(*Sampled(head));
  return format != nullptr ? format->id : "";
}

std::optional<Bytes> FormatRegistry::read_if_scene(const std::filesystem::path& file,
                                                   FileAccess& files) const {
  // A model's name usually tells, so a shard need not read the models of all the others.
  if (std::error_code ignored; by_extension(file) && std::filesystem::is_regular_file(file, ignored))
    return std::nullopt;
  if (files.find_archive(file)) return std::nullopt;
  FileHead head = files.read_head(file);
  const Sampled sampled(head);
  if (by_content(*sampled) || by_resemblance(file, *sampled)) return std::nullopt;
  refuse_unless_scene(file, *sampled);
  if (head.is_whole()) return std::move(head.bytes);
  Bytes bytes = files.read(file);
  if (is_model(file, view(bytes))) return std::nullopt;  // glTF's keys may come late
  return bytes;
}

void FormatRegistry::require_scene(const std::string& stream, std::string_view bytes) const {
  const Sampled sampled(bytes);
  if (const Format* format = by_content(*sampled))
    fail_input({stream}, fmt::format("it holds a model ({}), and only a scene can be piped in; give its path",
                                     format->title));
  refuse_unless_scene(stream, *sampled);
}

void FormatRegistry::check_head(const std::filesystem::path& file, const FileHead& head) const {
  const Sampled sampled(head);
  if (opens_json_object((*sampled).head) && !by_content(*sampled)) return;  // glTF's keys may come late
  const Format& format = choose(file, *sampled);
  if (format.check_header) format.check_header(file, *sampled);
}

Model FormatRegistry::read(const std::filesystem::path& file, Bytes bytes, LoadContext& context) const {
  if (bytes.empty()) fail_input({file.string()}, "the file is empty");
  const Format& format = choose(file, *Sampled(view(bytes)));
  Model model = format.read(file, std::move(bytes), context);
  if (!format.is_container) model.format = format.id;
  DIORAMA_ASSERT(std::ranges::all_of(model.parts, [&](const ModelPart& part) {
    return part.mesh && part.material >= 0 && part.material < std::ssize(model.materials);
  }));
  constexpr std::string_view kEmpty = "the model is empty: it has nothing to draw";
  const bool has_warned =
      format.is_container && !context.warnings.empty() && context.warnings.back().message == kEmpty;
  if (model.parts.empty() && !has_warned) warn(context.warnings, {file.string()}, std::string(kEmpty));
  return model;
}

std::vector<ModelClip> FormatRegistry::read_clips(const std::filesystem::path& file, const Location& named_at,
                                                  FileAccess& files) const {
  if (files.find_archive(file))
    return clips_found_by(files, [&](LoadContext& context) { return load_model(file, named_at, context); });
  FileHead head = files.read_head(file, named_at);
  if (const Format* format = by_content(*Sampled(head));
      format && !format->read_clips && !format->may_have_clips)
    return {};
  Bytes bytes = head.is_whole() ? std::move(head.bytes) : files.read(file, named_at);
  if (bytes.empty()) fail_input({file.string()}, "the file is empty");
  const Format& format = choose(file, *Sampled(view(bytes)));
  if (format.may_have_clips)
    return clips_found_by(files, [&](LoadContext& context) { return read(file, std::move(bytes), context); });
  if (!format.read_clips) return {};
  Diagnostics ignored;
  LoadContext context{files, ignored};
  return format.read_clips(file, std::move(bytes), context);
}

Model load_model(const std::filesystem::path& file, const Location& named_at, LoadContext& context) {
  if (const auto inside = context.files.is_on_disk() ? context.files.find_archive(file) : std::nullopt)
    return read_archive_member(*inside, named_at, context);
  FileHead head = context.files.read_head(file, named_at);
  if (head.is_whole()) return model_formats().read(file, std::move(head.bytes), context);
  model_formats().check_head(file, head);
  return model_formats().read(file, context.files.read(file, named_at), context);
}

}  // namespace diorama
