#include "prepare/frame_constants.h"

#include <bit>

#include "base/math.h"

namespace diorama {
namespace {

// Rounded to what the image will hold, so that a pixel is the same whether or not it is resolved.
void add_background(const Color& color, ColorSpace space, Frame& frame) {
  const bool is_srgb = space == ColorSpace::srgb;
  std::array<uint8_t, 4> codes{0, 0, 0, 255};
  for (int channel = 0; channel < 3; ++channel) {
    const double linear = glm::clamp(color[channel], 0.0, 1.0);
    codes[channel] =
        static_cast<uint8_t>(glm::round(255 * (is_srgb ? math::linear_to_srgb(linear) : linear)));
    frame.scene.background[channel] =
        is_srgb ? math::srgb_to_linear(codes[channel] / 255.0) : codes[channel] / 255.0;
  }
  frame.scene.background.w = 1;
  frame.background = std::bit_cast<Rgba8>(codes);
}

void add_environment(const Environment& environment, const EnvironmentMap& sky, Frame& frame) {
  frame.features.environment = true;
  frame.features.cube_environment = sky.is_cube;
  frame.features.blurred_sky = frame.shows_sky && environment.blur > 0;
  frame.tables[shader::kSkyTable] = sky.sharp;
  frame.tables[shader::kPrefilteredTable] = sky.prefiltered;
  shader::SceneBlock& block = frame.scene;
  block.environment_tint = environment.color.value_or(Color(1)) * (environment.intensity * sky.gain);
  block.environment_turn = {math::cos_degrees(environment.rotation), math::sin_degrees(environment.rotation)};
  block.sky_blur = environment.blur;
  block.sky_size = sky.size;
  block.sky_last_level = sky.levels - 1;
  block.sky_texels_per_radian = sky.is_cube ? sky.size.x / 2.0 : sky.size.y / math::kPi;
}

}  // namespace

void add_frame_constants(const Scene& scene, const EnvironmentMap* sky, Frame& frame) {
  const Output& output = scene.output;
  frame.features.neutral_tone_map = output.tone_map == ToneMap::neutral;
  frame.features.aces_tone_map = output.tone_map == ToneMap::aces;
  frame.features.srgb_output = output.color_space == ColorSpace::srgb;
  frame.features.perspective = frame.view.perspective;
  frame.scene.exposure = math::exp2(output.exposure);
  frame.scene.ambient = scene.ambient.value_or(Color(0));
  frame.scene.pixel_angle = frame.view.perspective ? frame.view.pixel_size().y : 0;
  frame.scene.emission = 1;
  frame.scene.world_per_render = 1 / frame.view.scale;
  if (output.background) add_background(*output.background, output.color_space, frame);
  if (sky && scene.environment) {
    frame.shows_sky = scene.environment->visible && output.background.has_value();
    add_environment(*scene.environment, *sky, frame);
  }
}

}  // namespace diorama
