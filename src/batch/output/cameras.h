// The cameras that images were drawn with, in the forms that other programs read.
#pragma once

#include <glm/glm.hpp>
#include <string>
#include <vector>

#include "frame/view.h"

namespace diorama {

struct Calibration {
  glm::ivec2 size;
  glm::dvec2 focal;      // in pixels; in an orthographic view, pixels a unit
  glm::dvec2 principal;  // in pixels from the image's top left corner
  bool perspective;
  glm::dmat4 camera_to_world;  // with OpenCV's axes: right, down, forward

  // `pixels` is the size of the image, which a supersampled view's is not.
  Calibration(const View& view, const glm::ivec2& pixels);

  // As in OpenCV, where the top left pixel's centre is (0, 0).
  glm::dmat3 intrinsic_matrix() const;
  glm::dmat4 world_to_camera() const;
};

struct CameraRecord {
  Calibration camera;
  std::string image{}, depth{};  // paths from the working folder; empty if there is no such file
};

// A nerfstudio transforms.json that will lie at `path`. There is at least one record.
std::string transforms_json(const std::vector<CameraRecord>& records, const std::string& path);

}  // namespace diorama
