// A point, spot or directional light.
#pragma once

#include <glm/glm.hpp>
#include <optional>
#include <string>

#include "model/material.h"

namespace diorama {

enum class LightType { directional, point, spot };
enum class SpotEdge { smooth, bright, quadratic, linear };

// docs/lighting.md has the equations.
struct Light {
  std::string name{};
  LightType type = LightType::point;
  Color color{1};
  std::optional<Color> specular_color{};  // default: color
  double intensity = 1;
  bool shadows = false;
  bool has_stated_shadows = false;  // else it casts them when traced
  double radius = 0;                // these two soften traced shadows
  double angle = 0;                 // the whole width of a directional light, in degrees
  double shadow_softness = 1;       // width of the shadow's edge; 0 is hard
  glm::dvec3 position{0};
  glm::dvec3 direction{0, -1, 0};  // the way the light travels; any non-zero length
  glm::dvec3 attenuation{0, 0, 1};
  std::optional<double> range{};
  bool squares_range_window = true;  // a glTF file's lights do not
  double inner_angle = 20;           // half-angles in degrees; inner <= outer <= 180
  double outer_angle = 30;
  SpotEdge edge = SpotEdge::smooth;
};

}  // namespace diorama
