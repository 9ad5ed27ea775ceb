// Convolving a latitude-longitude image with a round lobe. A row of texels shares one set of weights, turned
// about the pole.
#pragma once

#include <functional>
#include <vector>

#include "image/image.h"

namespace diorama {

struct RingSums {
  HdrImage radiance{};           // weighted
  std::vector<float> weights{};  // their total, for each row
};

class RingSource {
 public:
  // A lobe's values at the cosines of some angles from its axis.
  using Lobe = std::function<std::vector<double>(const std::vector<double>& cosines)>;

  // Twice as wide as it is high, which is a multiple of 8.
  explicit RingSource(const HdrImage& image);

  int height() const { return rows_.height; }

  // `sums` has the image's size, and the lobe is 0 past `least_cosine`.
  void add_to(RingSums& sums, double least_cosine, const Lobe& lobe) const;

 private:
  struct Ring {
    double height, radius;
    double solid_angle;  // of a texel
  };

  void add_to_rows(RingSums& sums, int top, double least_cosine, const Lobe& lobe) const;

  HdrImage
      rows_;  // each goes on for half a turn at both ends, so that a turned row can be read straight through
  std::vector<Ring> rings_;
  std::vector<double> turn_cosines_;  // for each step up to half a turn
};

}  // namespace diorama
