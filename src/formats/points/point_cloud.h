// What the readers of point clouds have in common.
#pragma once

#include "formats/format.h"

namespace diorama {

struct PointCloud {
  Buffer<glm::dvec3> positions{};

  // Each of these is empty, or has one entry a point.
  Buffer<glm::vec3> normals{};
  Buffer<glm::vec4> colors{};   // sRGB, on any scale
  Buffer<float> intensities{};  // on any scale

  float declared_color_range = 1;  // what the colours' type implies
  UpAxis up = UpAxis::y;

  // Keeps the points whose entry is not 0.
  void keep(const Buffer<uint8_t>& is_kept);
};

// Intensities become greys unless there are colours other than black.
Model make_cloud_model(PointCloud cloud, const Location& where, LoadContext& context);

}  // namespace diorama
