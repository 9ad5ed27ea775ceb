#include "scene/json/transforms.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <set>

#include "base/math.h"
#include "base/text.h"
#include "scene/json/document.h"
#include "scene/json/values.h"
#include "scene/views.h"

namespace diorama {
namespace {

using Kind = JsonValue::Kind;

constexpr std::string_view kPinholeModels = "opencv full_opencv pinhole simple_pinhole radial simple_radial";
constexpr std::string_view kFisheyeModels = "opencv_fisheye fisheye624";

// One of `frames`, with the top level behind it for the keys that it lacks.
class FrameReader {
 public:
  FrameReader(const JsonValue& root, const JsonValue& frame, const std::string& source, size_t index)
      : root_(root), frame_(frame), source_(source), path_(fmt::format("frames.{}", index)) {}

  SceneView view() const {
    if (frame_.kind != Kind::object)
      fail_input(locate(frame_, path_), "expected an object, not " + describe(frame_));
    // The pose is the whole of it, so the scene's own moves and turns are put back to nothing.
    SceneView view{.camera = {.where = locate(frame_, path_)},
                   .given = {"pose", "axes", "projection", "move", "keep_target", "yaw", "pitch", "roll"},
                   .size = size()};
    view.camera.pose = pose();
    if (model() == "orthophoto") view.camera.projection = Projection::orthographic;
    read_lens(view);
    return view;
  }

  std::string file_path() const {
    const JsonValue* value = find_member(frame_, "file_path");
    return value && value->kind == Kind::string ? value->text : "";
  }

  // Where the file says that the lens distorts, if it does.
  std::optional<Location> distortion() const {
    if (has_word(kFisheyeModels, model())) return locate("camera_model");
    const auto is_set = [](const JsonValue& value) { return as_number(value).value_or(0) != 0; };
    for (const std::string_view key : split_words("k1 k2 k3 k4 k5 k6 p1 p2 distortion_params is_fisheye")) {
      const JsonValue* value = find(key);
      if (value && (is_set(*value) || as_flag(*value) == true || std::ranges::any_of(value->items, is_set)))
        return locate(key);
    }
    return std::nullopt;
  }

 private:
  const JsonValue* find(std::string_view key) const {
    for (const JsonValue* object : {&frame_, &root_}) {
      if (const JsonValue* value = find_member(*object, key); value && value->kind != Kind::null)
        return value;
    }
    return nullptr;
  }

  Location locate(const JsonValue& value, std::string key) const {
    return {source_, value.place.line, value.place.column, std::move(key)};
  }

  Location locate(std::string_view key) const {
    const JsonValue* value = find(key);
    const bool is_own = value == find_member(frame_, key);
    return locate(*value, is_own ? fmt::format("{}.{}", path_, key) : std::string(key));
  }

  std::optional<double> number(std::string_view key, double least, double most) const {
    const JsonValue* value = find(key);
    if (!value) return std::nullopt;
    const std::optional<double> number = as_number(*value);
    if (number >= least && number <= most) return number;
    fail_input(locate(key),
               fmt::format("expected a number from {} to {}, not {}", least, most, describe(*value)));
  }

  std::string model() const {
    const JsonValue* value = find("camera_model");
    if (!value) return "opencv";
    std::string name = to_lower(trim(value->text));
    if (name == "orthophoto" || has_word(kPinholeModels, name) || has_word(kFisheyeModels, name)) return name;
    fail_input(locate("camera_model"),
               fmt::format("only pinhole and orthographic cameras can be drawn, not {}", describe(*value)));
  }

  std::optional<glm::ivec2> size() const {
    const std::optional<double> width = number("w", 1, limits::kImageSide);
    const std::optional<double> height = number("h", 1, limits::kImageSide);
    if (width && height) return glm::ivec2(glm::round(glm::dvec2(*width, *height)));
    if (width || height) fail_input(locate(width ? "w" : "h"), R"("w" and "h" go together; give both)");
    return std::nullopt;
  }

  // Some writers leave out the last row.
  glm::dmat4 pose() const {
    constexpr std::string_view kKey = "transform_matrix";
    const JsonValue* rows = find_member(frame_, kKey);
    if (!rows) fail_input(locate(frame_, path_), R"(needs the key "transform_matrix")");
    const Location where = locate(*rows, fmt::format("{}.{}", path_, kKey));
    const auto is_row = [](const JsonValue& row) { return row.kind == Kind::list && row.items.size() == 4; };
    const size_t count = rows->items.size();
    if (rows->kind != Kind::list || count < 3 || count > 4 || !std::ranges::all_of(rows->items, is_row))
      fail_input(where, "expected four rows of four numbers");
    glm::dmat4 pose(1);
    for (int cell = 0; cell < static_cast<int>(4 * count); ++cell) {
      const JsonValue& value = rows->items[cell / 4].items[cell % 4];
      const double number = as_number(value).value_or(NAN);
      if (!(std::abs(number) <= Range::kHuge))
        fail_input(locate(value, where.key),
                   fmt::format("expected a number within {}, not {}", Range::kHuge, describe(value)));
      pose[cell % 4][cell / 4] = number;
    }
    if (const std::string problem = pose_problem(pose); !problem.empty()) fail_input(where, problem);
    return pose;
  }

  std::optional<double> field_of_view(std::string_view key) const {
    const std::optional<double> radians = number(key, 1e-9, 3.14159);
    return radians ? std::optional(*radians * (180 / math::kPi)) : std::nullopt;
  }

  // A frame's own angle goes before the top level's focal length.
  std::optional<double> focal_length(std::string_view key, std::string_view angle_key,
                                     std::optional<int> side) const {
    const bool is_overruled = find_member(frame_, angle_key) && !find_member(frame_, key);
    if (find(key) && !is_overruled) return number(key, 1e-20, 1e20);
    const std::optional<double> angle = field_of_view(angle_key);
    return angle && side ? std::optional(*side / 2.0 / math::tan_degrees(*angle / 2)) : std::nullopt;
  }

  void read_lens(SceneView& view) const {
    const auto side = [&](int axis) { return view.size ? std::optional((*view.size)[axis]) : std::nullopt; };
    const auto centre = [&](std::string_view key) {
      const std::optional<double> from_corner = number(key, -1e7, 1e7);
      return from_corner ? std::optional(*from_corner - 0.5) : std::nullopt;
    };
    const std::optional<double> fx = focal_length("fl_x", "camera_angle_x", side(0));
    const std::optional<double> fy = focal_length("fl_y", "camera_angle_y", side(1));
    if (fx || fy) {
      view.camera.intrinsics = {fx ? *fx : *fy, fy, centre("cx"), centre("cy"), view.size};
      view.given.emplace_back("intrinsics");
      return;
    }
    // With no size, the angle holds for an image of any.
    view.camera.fov_x = field_of_view("camera_angle_x");
    view.camera.fov = field_of_view("camera_angle_y");
    if (!view.camera.fov_x)
      fail_input(locate(frame_, path_),
                 R"(has no lens; give "fl_x" or "camera_angle_x", here or at the top level)");
    view.given.emplace_back("fov_x");
    if (view.camera.fov) view.given.emplace_back("fov");
  }

  const JsonValue& root_;
  const JsonValue& frame_;
  const std::string& source_;
  std::string path_;
};

// The last `depth` steps of an image's path, joined by "_". The synthetic sets write no extension.
std::string name_after(const std::string& file_path, size_t depth) {
  std::string_view path = file_path;
  const size_t dot = path.rfind('.');
  if (dot != path.npos &&
      has_word("png jpg jpeg webp exr tif tiff bmp raw rgba", to_lower(path.substr(dot + 1))))
    path = path.substr(0, dot);
  std::vector<std::string_view> steps = split(path, "/\\");
  std::erase_if(steps, [](std::string_view step) { return step.empty() || step == "." || step == ".."; });
  return fmt::format("{}", fmt::join(std::span(steps).last(std::min(depth, steps.size())), "_"));
}

// By as little of the images' paths as tells them all apart, or else by number.
void name_views(const std::vector<std::string>& file_paths, std::vector<SceneView>& views) {
  constexpr size_t kDeepest = 4;
  for (size_t depth = 1; depth <= kDeepest; ++depth) {
    std::set<std::string_view> names{""};
    for (size_t index = 0; index < views.size(); ++index)
      names.insert(views[index].name = name_after(file_paths[index], depth));
    if (names.size() > views.size()) return;
  }
  for (size_t index = 0; index < views.size(); ++index) views[index].name = view_number(index);
}

}  // namespace

std::vector<SceneView> read_transforms(Bytes text, const std::string& source, Diagnostics& warnings) {
  const JsonValue root = parse_json(view(decode_text(std::move(text))), source);
  const JsonValue* frames = find_member(root, "frames");
  if (!frames || frames->kind != Kind::list || frames->items.empty()) {
    const TextPlace& place = (frames ? *frames : root).place;
    fail_input({source, place.line, place.column},
               R"(a transforms.json needs "frames", a list of at least one camera)");
  }
  std::vector<SceneView> views;
  std::vector<std::string> file_paths;
  std::optional<Location> distortion;
  for (const JsonValue& item : frames->items) {
    const FrameReader frame(root, item, source, views.size());
    views.push_back(frame.view());
    file_paths.push_back(frame.file_path());
    if (!distortion) distortion = frame.distortion();
  }
  if (distortion)
    warn(warnings, *distortion, "lens distortion is not drawn; the pictures match undistorted photographs");
  name_views(file_paths, views);
  return views;
}

}  // namespace diorama
