#include "batch/output/cameras.h"

#include <fmt/format.h>

#include <algorithm>
#include <filesystem>

#include "base/math.h"
#include "base/numbers.h"
#include "batch/output/json_text.h"

namespace diorama {
namespace {

namespace fs = std::filesystem;

// A focal length of 500 comes back from a View a bit or two off. Rounding gives 500 again.
glm::dvec2 tidied(glm::dvec2 pixels) {
  for (const int axis : {0, 1}) pixels[axis] = parse_number(fmt::format("{:.14g}", pixels[axis])).value_or(0);
  return pixels;
}

// Each is `"key": value`, or empty where it does not apply.
std::vector<std::string> lens_members(const Calibration& camera) {
  const auto member = [](std::string_view key, const auto& value) {
    return fmt::format("\"{}\": {}", key, value);
  };
  const double angle = 2 * math::atan_degrees(camera.size.x / 2.0 / camera.focal.x) * (math::kPi / 180);
  return {member("camera_model", camera.perspective ? R"("OPENCV")" : R"("ORTHOPHOTO")"),
          member("fl_x", camera.focal.x),
          member("fl_y", camera.focal.y),
          member("cx", camera.principal.x),
          member("cy", camera.principal.y),
          member("w", camera.size.x),
          member("h", camera.size.y),
          camera.perspective ? member("camera_angle_x", angle) : ""};
}

// With OpenGL's axes, in the shortest digits that read back exactly.
std::string pose_rows(const Calibration& camera) {
  const glm::dmat4 rows = glm::transpose(camera.camera_to_world * scaling({1, -1, -1}));
  std::vector<std::string> texts;
  for (int index = 0; index < 4; ++index) {
    const glm::dvec4 row = rows[index] + 0.0;  // -0 becomes 0
    texts.push_back(fmt::format("[{}, {}, {}, {}]", row.x, row.y, row.z, row.w));
  }
  return fmt::format("[{}]", fmt::join(texts, ", "));
}

// A reader's ".." starts from where the file really lies, so links among the folders are resolved.
std::string path_from(const fs::path& real_folder, const fs::path& file) {
  std::error_code ignored;
  const fs::path folder = fs::weakly_canonical(fs::absolute(file, ignored).parent_path(), ignored);
  return json_string((folder / file.filename()).lexically_proximate(real_folder).native());
}

}  // namespace

Calibration::Calibration(const View& view, const glm::ivec2& pixels)
    : size(pixels),
      focal(tidied(glm::dvec2(pixels) / (view.high - view.low))),
      principal(tidied(glm::dvec2(pixels) * (-view.low / (view.high - view.low)))),
      perspective(view.perspective),
      camera_to_world(translation(view.eye) * glm::dmat4(view.axes)) {}

glm::dmat3 Calibration::intrinsic_matrix() const {
  return {{focal.x, 0, 0}, {0, focal.y, 0}, {tidied(principal - 0.5), 1}};
}

glm::dmat4 Calibration::world_to_camera() const {
  return glm::dmat4(glm::transpose(glm::dmat3(camera_to_world))) *
         translation(-glm::dvec3(camera_to_world[3]));
}

// nerfstudio never reads a frame's key if the top level has it. So the top level has those that all frames
// share, and if there is any other, each frame has its whole lens.
std::string transforms_json(const std::vector<CameraRecord>& records, const std::string& path) {
  std::vector<std::string> shared = lens_members(records.front().camera);
  bool has_one_lens = true;
  for (const CameraRecord& record : records) {
    const std::vector<std::string> lens = lens_members(record.camera);
    has_one_lens = has_one_lens && lens == shared;
    for (size_t key = 0; key < lens.size(); ++key) {
      if (lens[key] != shared[key]) shared[key].clear();
    }
  }
  std::error_code ignored;
  const fs::path folder = fs::weakly_canonical(fs::absolute(path, ignored).parent_path(), ignored);
  std::vector<std::string> frames;
  for (const CameraRecord& record : records) {
    std::vector<std::string> members;
    if (!record.image.empty()) members.push_back("\"file_path\": " + path_from(folder, record.image));
    if (!record.depth.empty()) members.push_back("\"depth_file_path\": " + path_from(folder, record.depth));
    if (!has_one_lens) std::ranges::move(lens_members(record.camera), std::back_inserter(members));
    members.push_back("\"transform_matrix\": " + pose_rows(record.camera));
    std::erase(members, "");
    frames.push_back(fmt::format("{{\n      {}\n    }}", fmt::join(members, ",\n      ")));
  }
  std::erase(shared, "");
  shared.push_back(fmt::format("\"frames\": [\n    {}\n  ]", fmt::join(frames, ",\n    ")));
  return fmt::format("{{\n  {}\n}}\n", fmt::join(shared, ",\n  "));
}

}  // namespace diorama
