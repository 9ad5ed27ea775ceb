#include "scene/studio.h"

namespace diorama {
namespace {

SceneLight camera_light(const char* name, const glm::dvec3& direction, const Color& color, double intensity) {
  SceneLight light;
  light.name = name;
  light.type = LightType::directional;
  light.attach = Attach::camera;
  light.direction = direction;
  light.color = color;
  light.intensity = intensity;
  light.angle = 30;
  return light;
}

}  // namespace

void add_studio(Scene& scene, bool mostly_pbr) {
  // Under `phong` these leave the default grey, highlight included, just short of white.
  scene.ambient = Color(mostly_pbr ? 0.01 : 0.035);
  scene.lights = {
      camera_light("key", {0.58, -0.62, -0.53}, {1, 0.96, 0.89}, mostly_pbr ? 0.35 : 0.88),
      camera_light("fill", {-0.7, 0.4, -0.6}, {0.74, 0.85, 1}, mostly_pbr ? 0.03 : 0.16),
      camera_light("rim", {-0.7, -0.35, 0.72}, {0.9, 0.95, 1}, mostly_pbr ? 0.3 : 0.65),
  };
  if (scene.ground) {
    scene.lights->front().shadows = true;
    scene.lights->front().shadow_softness = 10;
  }
  scene.environment =
      Environment{.preset = EnvironmentPreset::studio, .intensity = mostly_pbr ? 0.75 : 1, .visible = false};
}

}  // namespace diorama
