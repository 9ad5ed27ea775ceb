#include "assets/environment/studio_environment.h"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <array>
#include <vector>

#include "assets/environment/sphere_grid.h"
#include "frame/view.h"

namespace diorama {
namespace {

constexpr int kWidth = 512;

struct SoftBox {
  double azimuth;  // as the camera's
  double elevation;
  glm::dvec2 half_size;  // as tangents
  glm::dvec3 radiance;
};

constexpr std::array<SoftBox, 5> kStudioBoxes{{
    {-18, 38, {0.42, 0.3}, {4.6, 4.45, 4.2}},
    {92, 12, {0.16, 0.55}, {2.2, 2.3, 2.5}},
    {165, 32, {0.36, 0.2}, {3.4, 3.4, 3.5}},
    {255, 14, {0.13, 0.5}, {2.8, 2.8, 2.8}},
    {30, 86, {0.3, 0.3}, {1.6, 1.6, 1.6}},
}};

// A surface that faces the camera gets an irradiance of about 1, so it shows its own colour. The key models
// shape, the strips behind draw the rims of what is black, and the dim walls between those of chrome and
// glass.
constexpr std::array<SoftBox, 5> kSoftBoxes{{
    {-25, 35, {0.52, 0.44}, {3.1, 3.1, 3.1}},
    {50, 12, {0.22, 0.6}, {1.25, 1.25, 1.25}},
    {180, 68, {0.6, 0.36}, {1.8, 1.8, 1.8}},
    {128, 16, {0.1, 0.6}, {2.8, 2.8, 2.8}},
    {-122, 16, {0.1, 0.6}, {2.2, 2.2, 2.2}},
}};

// A pale floor, and walls that are dim but for a reflector behind the camera.
double reflectors(const glm::dvec3& direction) {
  const double floor = 0.3 + 0.22 * glm::smoothstep(-0.05, -0.7, direction.y);
  const double walls = 0.1 + 0.2 * std::max(direction.y, 0.0) + 0.34 * glm::smoothstep(0.5, 1.0, direction.z);
  return glm::mix(floor, walls, glm::smoothstep(-0.22, 0.03, direction.y));
}

double backdrop(double height) {
  const double floor = 0.1 + 0.16 * glm::smoothstep(-0.1, -0.9, height);
  const double walls = 0.3 + 0.16 * height;
  return glm::mix(floor, walls, glm::smoothstep(-0.1, 0.08, height));
}

// Brightest in the middle, with a soft rim. `local` is a direction along the box's axes.
double glow(const SoftBox& box, const glm::dvec3& local) {
  if (local.z <= 0) return 0;
  const glm::dvec2 across = glm::abs(glm::dvec2(local)) / (box.half_size * local.z);
  if (across.x >= 1.1 || across.y >= 1.1) return 0;
  const glm::dvec2 inside = glm::smoothstep(glm::dvec2(1.1), glm::dvec2(0.85), across);
  return inside.x * inside.y * (1.15 - 0.25 * glm::dot(across, across));
}

}  // namespace

HdrImage studio_environment(EnvironmentPreset preset) {
  const bool is_studio = preset == EnvironmentPreset::studio;
  const auto& boxes = is_studio ? kStudioBoxes : kSoftBoxes;
  std::vector<glm::dmat3> box_axes;
  box_axes.reserve(boxes.size());
  std::vector<double> least_cosines;  // of a cone round each box, with room to spare
  least_cosines.reserve(boxes.size());
  for (const SoftBox& box : boxes) {
    least_cosines.push_back(1 / glm::length(glm::dvec3(box.half_size * 1.11, 1)));
    box_axes.push_back(look_along(direction_at(box.azimuth, box.elevation), {0, 1, 0}));
  }
  HdrImage image(kWidth, kWidth / 2);
  const SphereGrid grid(image.width, image.height);
  tbb::parallel_for(0, image.height, [&](int y) {
    for (int x = 0; x < image.width; ++x) {
      const glm::dvec3 direction = grid.direction(x, y);
      glm::dvec3 radiance(is_studio ? backdrop(direction.y) : reflectors(direction));
      for (size_t box = 0; box < boxes.size(); ++box) {
        if (glm::dot(direction, box_axes[box][2]) < least_cosines[box]) continue;
        radiance += boxes[box].radiance * glow(boxes[box], direction * box_axes[box]);
      }
      image.at(x, y) = radiance;
    }
  });
  return image;
}

}  // namespace diorama
