#include "cli/json_output.h"

#include <fmt/core.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "base/numbers.h"
#include "base/utf8.h"

namespace diorama::cli {
namespace {

using Json = nlohmann::ordered_json;

// A file name need not be UTF-8. Each byte that is not becomes a lone surrogate, U+DC80 to U+DCFF, from
// which the name can be had back (PEP 383). Escaping also keeps control characters from the terminal.
std::string string_literal(std::string_view text) {
  std::string literal = "\"";
  while (!text.empty()) {
    size_t valid = 0;
    while (const auto character =
               valid < text.size() ? first_utf8_character(text.substr(valid)) : std::nullopt)
      valid += character->length;
    const std::string run = Json(text.substr(0, valid)).dump(-1, ' ', true);
    literal.append(run, 1, run.size() - 2);
    if (valid < text.size()) literal += fmt::format("\\udc{:02x}", static_cast<uint8_t>(text[valid++]));
    text.remove_prefix(valid);
  }
  return literal + '"';
}

std::string dump(const Json& value) {
  if (value.is_string()) return string_literal(value.get_ref<const std::string&>());
  if (!value.is_structured()) return value.dump();
  std::string items;
  for (auto item = value.begin(); item != value.end(); ++item) {
    if (!items.empty()) items += ',';
    if (value.is_object()) items += string_literal(item.key()) + ':';
    items += dump(*item);
  }
  return value.is_object() ? '{' + items + '}' : '[' + items + ']';
}

std::string line(const Json& value) { return dump(value) + "\n"; }

double to_microseconds(double milliseconds) { return std::round(milliseconds * 1000) / 1000; }

Json texts(const Diagnostics& diagnostics) {
  Json list = Json::array();
  for (const Diagnostic& diagnostic : diagnostics) list.push_back(to_string(diagnostic));
  return list;
}

Json numbers(const glm::dvec3& vector) { return {vector.x, vector.y, vector.z}; }

Json legend(const Summary& summary) {
  Json list = Json::array();
  uint32_t id = 0;
  for (const std::string& name : summary.mesh_names) {
    const Rgba8 color = id_color(++id);
    list.push_back({{"id", id},
                    {"name", name},
                    {"color", fmt::format("#{:02x}{:02x}{:02x}", color.r, color.g, color.b)}});
  }
  return list;
}

}  // namespace

std::string image_json(const RenderedImage& rendered, const WrittenImage& image, const char* backend,
                       const std::string& device) {
  Json value;
  value["input"] = rendered.input.argument;
  value["output"] = image.path;
  value["frame"] = rendered.frame;
  value["width"] = rendered.image.width;
  value["height"] = rendered.image.height;
  value["backend"] = backend;
  value["device"] = device;
  value["triangles"] = rendered.prepared.summary.triangles;
  value["hash"] = fmt::format("{:016x}", image.hash);
  value["warnings"] = texts(rendered.warnings);
  value["ms"]["load"] = to_microseconds(rendered.load_ms);
  value["ms"]["render"] = to_microseconds(rendered.render_ms);
  value["ms"]["write"] = to_microseconds(image.write_ms);
  if (image.depth_range) {
    value["depth"] = image.depth;
    value["depth_range"] = {image.depth_range->nearest, image.depth_range->farthest};
  }
  if (!image.normals.empty()) value["normals"] = image.normals;
  if (!image.ids.empty()) {
    value["ids"] = image.ids;
    value["legend"] = legend(rendered.prepared.summary);
  }
  return line(value);
}

std::string comparison_json(const Comparison& comparison, const std::string& a, const std::string& b) {
  Json value;
  value["a"] = a;
  value["b"] = b;
  value["passed"] = !comparison.failed();
  if (const std::optional<Difference>& difference = comparison.difference) {
    value["width"] = comparison.actual_size.x;
    value["height"] = comparison.actual_size.y;
    value["differing_pixels"] = difference->pixels;
    value["max_difference"] = difference->largest;
    value["psnr"] = difference->psnr;  // infinity becomes null
    value["ssim"] = difference->ssim;
  } else {
    value["problem"] = describe(comparison);
  }
  return line(value);
}

std::string info_json(const Input& input, const PreparedScene& prepared, const Diagnostics& warnings) {
  const Summary& summary = prepared.summary;
  Json value;
  value["input"] = input.argument;
  value["triangles"] = summary.triangles;
  value["lines"] = summary.lines;
  value["points"] = summary.points;
  value["bounds"] = nullptr;
  if (!summary.bounds.empty()) {
    value["bounds"]["min"] = numbers(summary.bounds.min);
    value["bounds"]["max"] = numbers(summary.bounds.max);
  }
  value["meshes"] = summary.mesh_names;
  value["materials"] = summary.materials;
  value["edit_names"] = summary.edit_names;
  value["textures"] = Json::array();
  for (const TextureSummary& texture : summary.textures) {
    value["textures"].push_back(
        {{"name", texture.name}, {"width", texture.width}, {"height", texture.height}});
  }
  value["clips"] = Json::array();
  for (const ClipSummary& clip : summary.clips) {
    // Files keep times as floats, whose shortest digits are what the author meant.
    const double duration = parse_number(fmt::format("{}", static_cast<float>(clip.duration))).value_or(0);
    value["clips"].push_back({{"name", clip.name}, {"duration", duration}});
  }
  value["variants"] = summary.variants;
  value["parts"] = summary.parts;
  value["cameras"] = summary.cameras;
  value["lights"] = summary.lights;
  value["frames"] = frame_count(prepared.scene);
  value["warnings"] = texts(warnings);
  return line(value);
}

}  // namespace diorama::cli
