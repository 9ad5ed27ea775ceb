// Directions on the sphere, from angles and from texels.
#pragma once

#include <glm/glm.hpp>
#include <vector>

#include "base/math.h"

namespace diorama {

// Azimuth 0 is on +Z and 90 on +X; elevation 90 is on +Y. In degrees.
inline glm::dvec3 direction_at(double azimuth, double elevation) {
  const double level = math::cos_degrees(elevation);
  return {math::sin_degrees(azimuth) * level, math::sin_degrees(elevation),
          math::cos_degrees(azimuth) * level};
}

// The area from the top pole to this share of the way down, over 2 pi and less 1.
inline double cap_area(double down) { return -math::cos_degrees(180 * down); }

// The directions of a latitude-longitude image's texels.
class SphereGrid {
 public:
  SphereGrid(int width, int height) {
    for (int x = 0; x < width; ++x) columns_.push_back(direction_at(270 - 360 * (x + 0.5) / width, 0));
    for (int y = 0; y < height; ++y) rows_.push_back(direction_at(0, 90 - 180 * (y + 0.5) / height));
  }

  glm::dvec3 direction(int x, int y) const {
    return {columns_[x].x * rows_[y].z, rows_[y].y, columns_[x].z * rows_[y].z};
  }

 private:
  std::vector<glm::dvec3> columns_;
  std::vector<glm::dvec3> rows_;
};

}  // namespace diorama
