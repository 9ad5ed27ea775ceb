#include "formats/registry.h"

#include <fmt/format.h>
#include <algorithm>

#include "base/contract.h"
#include "base/text.h"
#include "formats/close2gl/close2gl.h"
#include "formats/foreign_formats.h"
#include "formats/gltf/gltf.h"
#include "formats/obj/obj.h"
#include "formats/ply/ply.h"
#include "formats/stl/stl.h"

namespace diorama {

const FormatRegistry& model_formats() {
  static const FormatRegistry kRegistry = [] {
    FormatRegistry registry;
    for (const auto format : {gltf_format, ply_format, stl_format, close2gl_format, obj_format})
      registry.add(format());
    return registry;
  }();
  return kRegistry;
}

const Format* FormatRegistry::by_content(std::string_view bytes) const {
  constexpr size_t kHeadSize = 16384;
  const Bytes head = decode_text(to_bytes(bytes.substr(0, kHeadSize)));
  const FileSample sample{bytes, trim(view(head))};
  const auto found =
      std::ranges::find_if(formats_, [&](const Format& format) { return format.recognises(sample); });
  return found == formats_.end() ? nullptr : &*found;
}

const Format* FormatRegistry::by_extension(const std::filesystem::path& file) const {
  const std::string extension = to_lower(file.extension().native());
  const auto found = std::ranges::find_if(
      formats_, [&](const Format& format) { return std::ranges::count(format.extensions, extension) > 0; });
  return found == formats_.end() ? nullptr : &*found;
}

const Format& FormatRegistry::choose(const std::filesystem::path& file, std::string_view bytes) const {
  if (const Format* format = by_content(bytes)) return *format;
  if (const auto problem = foreign_format_problem(bytes)) fail_input({file.string()}, *problem);
  if (const Format* format = by_extension(file)) return *format;
  fail_input({file.string()}, fmt::format("it is not a {} model", titles()));
}

std::string FormatRegistry::titles() const {
  std::string text;
  for (const Format& format : formats_) {
    if (!text.empty()) text += &format == &formats_.back() ? " or " : ", ";
    text += format.title;
  }
  return text;
}

bool FormatRegistry::is_model(const std::filesystem::path& file, std::string_view bytes) const {
  return by_extension(file) || by_content(bytes) || foreign_format_problem(bytes);
}

Model FormatRegistry::read(const std::filesystem::path& file, Bytes bytes, LoadContext& context) const {
  if (bytes.empty()) fail_input({file.string()}, "the file is empty");
  const Format& format = choose(file, view(bytes));
  Model model = format.read(file, std::move(bytes), context);
  model.format = format.id;
  DIORAMA_ASSERT(std::ranges::all_of(model.parts, [&](const ModelPart& part) {
    return part.mesh && part.material >= 0 && part.material < std::ssize(model.materials);
  }));
  if (model.parts.empty())
    warn(context.warnings, {file.string()}, "the model is empty: it has nothing to draw");
  return model;
}

Model load_model(const std::filesystem::path& file, const Location& named_at, LoadContext& context) {
  return model_formats().read(file, context.files.read(file, named_at), context);
}

}  // namespace diorama
