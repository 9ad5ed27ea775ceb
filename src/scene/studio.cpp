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
  return light;
}

}  // namespace

void add_studio(Scene& scene, bool mostly_pbr) {
  // Under `phong` these leave the default grey, highlight included, just short of white.
  scene.ambient = Color(mostly_pbr ? 0.02 : 0.07);
  scene.lights = {
      camera_light("key", {0.55, -0.65, -0.6}, {1, 0.96, 0.9}, mostly_pbr ? 0.35 : 0.78),
      camera_light("fill", {-0.8, 0.1, -0.55}, {0.82, 0.9, 1}, mostly_pbr ? 0.08 : 0.22),
      camera_light("rim", {-0.6, -0.45, 0.7}, Color(1), mostly_pbr ? 0.25 : 0.45),
  };
  if (scene.ground) {
    scene.lights->front().shadows = true;
    scene.lights->front().shadow_softness = 3;
  }
  scene.environment = Environment{.preset = EnvironmentPreset::studio, .visible = false};
}

}  // namespace diorama
