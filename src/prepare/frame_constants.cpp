#include "prepare/frame_constants.h"

#include <bit>

#include "base/math.h"

namespace diorama {
namespace {

// Rounded to what the image will hold, so that a pixel is the same whether or not it is resolved.
std::pair<Rgba8, glm::vec4> stored_color(const Color& color, ColorSpace space) {
  const bool is_srgb = space == ColorSpace::srgb;
  std::array<uint8_t, 4> codes{0, 0, 0, 255};
  glm::vec4 rounded(1);
  for (int channel = 0; channel < 3; ++channel) {
    const double linear = glm::clamp(color[channel], 0.0, 1.0);
    codes[channel] =
        static_cast<uint8_t>(glm::round(255 * (is_srgb ? math::linear_to_srgb(linear) : linear)));
    rounded[channel] = is_srgb ? math::srgb_to_linear(codes[channel] / 255.0) : codes[channel] / 255.0;
  }
  return {std::bit_cast<Rgba8>(codes), rounded};
}

void add_background(const Output& output, Frame& frame) {
  if (!output.background) return;
  std::tie(frame.background, frame.scene.background) = stored_color(*output.background, output.color_space);
  if (!output.background_bottom) return;
  frame.features.gradient = true;
  frame.scene.background_change =
      stored_color(*output.background_bottom, output.color_space).second - frame.scene.background;
}

// The cosine and sine of the azimuth that the view looks from. Straight down or up, its image's foot tells.
glm::dvec2 azimuth_of(const View& view) {
  const glm::dvec3& forward = view.axes[2];
  const glm::dvec3 behind = std::abs(forward.y) < 1 - 1e-9 ? -forward : view.axes[1] * -forward.y;
  return glm::normalize(glm::dvec2(behind.z, behind.x));
}

void add_environment(const Environment& environment, const EnvironmentMap& sky, Frame& frame) {
  frame.features.environment = true;
  frame.features.cube_environment = sky.is_cube;
  frame.features.blurred_sky = frame.shows_sky && environment.blur > 0;
  frame.tables[shader::kSkyTable] = sky.sharp;
  frame.tables[shader::kPrefilteredTable] = sky.prefiltered;
  shader::SceneBlock& block = frame.scene;
  block.environment_tint = environment.color.value_or(Color(1)) * (environment.intensity * sky.gain);
  glm::dvec2 turn(math::cos_degrees(environment.rotation), math::sin_degrees(environment.rotation));
  if (environment.attach == Attach::camera) {
    const glm::dvec2 more = azimuth_of(frame.view);
    turn = {turn.x * more.x - turn.y * more.y, turn.y * more.x + turn.x * more.y};
  }
  block.environment_turn = turn;
  block.sky_blur = environment.blur;
  block.sky_size = sky.size;
  block.sky_last_level = sky.levels - 1;
  block.sky_texels_per_radian = sky.is_cube ? sky.size.x / 2.0 : sky.size.y / math::kPi;
}

}  // namespace

glm::dmat3x4 image_rows(const View& view) {
  const glm::dmat4 clip = glm::transpose(view.clip_from_render());
  return {0.5 * (clip[0] + clip[3]), 0.5 * (clip[1] + clip[3]), clip[3]};
}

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
  const glm::dmat3x4 rows = image_rows(frame.view);
  frame.scene.image_u_row = rows[0];
  frame.scene.image_v_row = rows[1];
  frame.scene.image_w_row = rows[2];
  frame.scene.image_size = {frame.width, frame.height};
  add_background(output, frame);
  if (sky && scene.environment) {
    frame.shows_sky = scene.environment->visible && output.background.has_value();
    add_environment(*scene.environment, *sky, frame);
  }
}

}  // namespace diorama
