// Finding the few primitives that lie far from the rest of a model, as a scanner's false readings do.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "frame/draw.h"

namespace diorama {

inline double diagonal(const Bounds& box) { return glm::length(box.size()); }

struct Strays {
  int64_t count = 0;  // of primitives
  Bounds rest{};      // in world space
  // For each draw, which of its vertices are with the rest. Empty if all are.
  std::vector<std::vector<bool>> kept{};
};

// `draws` are one model's. Primitives are strays if they are few, reach several times as far from the middle
// as all the others, and would themselves cover next to nothing, unlike a wide floor. They are reported only
// if they make the model's box `least_growth` times as long.
std::optional<Strays> find_strays(std::span<const Draw> draws, double least_growth);

}  // namespace diorama
