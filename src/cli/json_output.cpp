#include "cli/json_output.h"

#include <fmt/core.h>

#include <cmath>
#include <nlohmann/json.hpp>

#include "base/numbers.h"
#include "batch/output/cameras.h"
#include "batch/output/json_text.h"

namespace diorama::cli {
namespace {

using Json = nlohmann::ordered_json;

std::string dump(const Json& value) {
  if (value.is_string()) return json_string(value.get_ref<const std::string&>());
  if (!value.is_structured()) return value.dump();
  std::string items;
  for (auto item = value.begin(); item != value.end(); ++item) {
    if (!items.empty()) items += ',';
    if (value.is_object()) items += json_string(item.key()) + ':';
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

Json legend(const std::vector<IdLegend::Entry>& entries) {
  Json list = Json::array();
  uint32_t id = 0;
  for (const IdLegend::Entry& entry : entries) {
    const Rgba8 color = id_color(++id);
    list.push_back({{"id", id},
                    {"name", entry.name},
                    {"color", fmt::format("#{:02x}{:02x}{:02x}", color.r, color.g, color.b)}});
    if (!entry.mesh.empty()) list.back()["mesh"] = entry.mesh;
  }
  return list;
}

template <class Matrix>
Json rows_of(const Matrix& matrix) {
  Json rows;
  for (int row = 0; row < Matrix::length(); ++row) {
    for (int column = 0; column < Matrix::length(); ++column)
      rows[row][column] = matrix[column][row] + 0.0;  // -0 becomes 0
  }
  return rows;
}

Json camera_json(const Frame& frame) {
  const Calibration camera(frame.view, {frame.width, frame.height});
  Json value;
  value["projection"] = camera.perspective ? "perspective" : "orthographic";
  value["K"] = rows_of(camera.intrinsic_matrix());
  value["world_to_camera"] = rows_of(camera.world_to_camera());
  return value;
}

}  // namespace

std::string image_json(const RenderedImage& rendered, const WrittenImage& image, const char* backend,
                       const std::string& device) {
  Json value;
  value["input"] = rendered.input.argument;
  value["output"] = image.path;
  value["view"] = rendered.input.has_views() ? Json(rendered.input.view(rendered.key).name) : Json();
  value["frame"] = rendered.key.frame;
  value["width"] = rendered.frame.width;
  value["height"] = rendered.frame.height;
  value["camera"] = camera_json(rendered.frame);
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
    value["legend"] = legend(image.legend);
  }
  if (!image.albedo.empty()) value["albedo"] = image.albedo;
  return line(value);
}

std::string refusal_json(const Input& input, const Error& error, ExitCode code) {
  Json value;
  value["input"] = input.argument;
  value["errors"] = texts(error.diagnostics());
  value["exit"] = static_cast<int>(code);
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
  value["views"] = Json::array();
  for (const SceneView& view : prepared.scene.views) value["views"].push_back(view.name);
  value["lights"] = summary.lights;
  value["frames"] = frame_count(prepared.scene);
  value["warnings"] = texts(warnings);
  return line(value);
}

}  // namespace diorama::cli
