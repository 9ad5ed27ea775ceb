#include "prepare/lights.h"

#include <algorithm>

#include "base/math.h"
#include "prepare/shadows.h"

namespace diorama {
namespace {

int edge_kind(SpotEdge edge) {
  switch (edge) {
    case SpotEdge::bright:
      return shader::kBrightEdge;
    case SpotEdge::quadratic:
      return shader::kQuadraticEdge;
    case SpotEdge::linear:
      return shader::kLinearEdge;
    default:
      return 0;
  }
}

void add_cone(const Light& light, shader::LightBlock& block) {
  constexpr double kNarrowestEdge = 1e-9;  // equal angles give a hard edge
  block.kind |= shader::kCone | edge_kind(light.edge);
  if (light.edge == SpotEdge::linear) {
    constexpr double kRadian = math::kPi / 180;
    block.cone_offset = light.outer_angle * kRadian;
    block.cone_scale = -1 / std::max((light.outer_angle - light.inner_angle) * kRadian, kNarrowestEdge);
  } else {
    const double outer = math::cos_degrees(light.outer_angle);
    block.cone_offset = outer;
    block.cone_scale = 1 / std::max(math::cos_degrees(light.inner_angle) - outer, kNarrowestEdge);
  }
}

shader::LightBlock light_block(const Light& light, const View& view) {
  shader::LightBlock block{};
  double intensity = light.intensity;
  if (light.type != LightType::directional) {
    // Dividing through keeps both sides of the fraction within a float's range in any scene.
    const glm::dvec3 attenuation = light.attenuation / glm::dvec3(1, view.scale, view.scale * view.scale);
    const double largest = std::max(largest_component(attenuation), 1e-300);
    intensity /= largest;
    block.kind = shader::kPosition | (light.range ? shader::kRange : 0);
    if (light.range && light.squares_range_window) block.kind |= shader::kSquaredRange;
    if (attenuation != glm::dvec3(0, 0, largest)) block.kind |= shader::kAttenuation;
    block.position = view.to_render(light.position);
    block.attenuation = attenuation / largest;
    if (light.range)
      block.inverse_range_squared = 1 / (*light.range * view.scale) / (*light.range * view.scale);
  }
  if (light.type == LightType::spot) add_cone(light, block);
  if (light.specular_color) block.kind |= shader::kSpecularColor;
  block.color = light.color * intensity;
  block.specular_color = light.specular_color.value_or(light.color) * intensity;
  block.backward = -glm::normalize(light.direction);
  return block;
}

TracedLight traced_light(const Light& light, const View& view) {
  const double size =
      light.type == LightType::directional ? math::tan_degrees(light.angle / 2) : light.radius * view.scale;
  return {light.shadows || !light.has_stated_shadows, static_cast<float>(std::min(size, 1e30))};
}

}  // namespace

Light transformed(Light light, const glm::dmat4& transform) {
  const glm::dmat3 linear(transform);
  const double stretch = mean_stretch(transform);
  light.position = transform_point(transform, light.position);
  if (linear * light.direction != glm::dvec3(0)) light.direction = linear * light.direction;
  if (stretch > 0) {
    light.attenuation /= glm::dvec3(1, stretch, stretch * stretch);
    if (light.range) *light.range *= stretch;
    light.radius *= stretch;
  }
  return light;
}

void add_lights(std::vector<Light> lights, std::shared_ptr<const Draws> casters, Frame& frame) {
  std::stable_partition(lights.begin(), lights.end(), [](const Light& light) { return light.shadows; });
  for (const Light& light : lights) frame.lights.push_back(light_block(light, frame.view));
  if (frame.tracing) {
    for (const Light& light : lights) frame.tracing->lights.push_back(traced_light(light, frame.view));
    return;
  }
  frame.shadows = plan_shadows(lights, std::move(casters), frame.ground.get(), frame.view, frame.lights);
  frame.features.shadows = !frame.shadows.maps.empty();
}

}  // namespace diorama
