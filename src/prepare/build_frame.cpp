#include "prepare/build_frame.h"

#include <tbb/task_group.h>

#include <algorithm>

#include "assets/environment/brdf_table.h"
#include "prepare/backdrops.h"
#include "prepare/coincident_faces.h"
#include "prepare/depth_shading.h"
#include "prepare/draw_order.h"
#include "prepare/feature_lines.h"
#include "prepare/frame_constants.h"
#include "prepare/lights.h"
#include "prepare/sky_occlusion.h"
#include "prepare/strokes.h"
#include "prepare/viewpoint.h"
#include "scene/animation.h"

namespace diorama {
namespace {

void add_feature_lines(const FeatureLines& lines, const Draws& layout, Frame& frame) {
  std::optional<Draw> draw = lines.draw(layout, frame.view, frame.grid);
  if (!draw) return;
  auto all = std::make_shared<Draws>(*frame.draws);
  all->push_back(std::move(*draw));
  frame.draws = std::move(all);
}

// The files' lights and then the scene's, in world space.
std::vector<Light> lights_at(const Moment& moment, const View& view) {
  const glm::dmat4 from_camera =
      translation(view.eye) * glm::dmat4(glm::dmat3(view.axes[0], -view.axes[1], -view.axes[2]));
  std::vector<Light> lights = moment.layout->lights;
  if (!moment.scene->lights) return lights;
  for (const SceneLight& light : *moment.scene->lights) {
    const Light placed = light_at(light, moment.progress);
    lights.push_back(light.attach == Attach::camera ? transformed(placed, from_camera) : placed);
  }
  return lights;
}

// With the table that their materials need.
void add_draws(const PreparedScene& prepared, const std::shared_ptr<const Draws>& layout, Frame& frame) {
  frame.draws =
      prepared.still ? prepared.still_draws : separate_coincident_faces(layout, *prepared.coincident_faces);
  if (prepared.feature_lines) add_feature_lines(*prepared.feature_lines, *layout, frame);
  frame.draws = with_depth_shading(frame.draws, frame.view, frame.grid);
  add_strokes(*prepared.wireframes, frame);
  if (!prepared.has_pbr) return;
  const auto has_sheen = [](const Draw& draw) { return draw.material->features.sheen; };
  frame.tables[shader::kBrdfTable] =
      brdf_table(std::ranges::any_of(*frame.draws, has_sheen) || (frame.ground && has_sheen(*frame.ground)));
}

Tracing tracing_of(const Scene& scene, const Camera& camera, const View& view) {
  const Output& output = scene.output;
  const double to_target = glm::dot(camera.target.value_or(glm::dvec3(0)) - view.eye, view.axes[2]);
  const double focus = camera.focus.value_or(to_target > 0 ? to_target : 1 / view.scale);
  return {.paths = output.paths,
          .bounces = output.bounces,
          .denoise = output.denoise,
          .seed = static_cast<uint32_t>(output.seed),
          .lens_radius = static_cast<float>(std::min(camera.aperture / 2 * view.scale, 1e6)),
          .focus = static_cast<float>(std::clamp(focus * view.scale, 1e-9, 1e9)),
          .sky_lights_phong = !scene.environment || scene.environment->lights_phong()};
}

}  // namespace

Frame build_frame(const PreparedScene& prepared, const Moment& moment, const Camera& camera,
                  const glm::ivec2& size) {
  const int samples = prepared.scene.is_traced ? 1 : prepared.scene.output.samples;
  Frame frame{.width = size.x,
              .height = size.y,
              .multisamples = std::min(samples, 4),
              .grid = samples == 64   ? 4
                      : samples == 16 ? 2
                                      : 1,
              .ground = moment.ground};
  frame.view = camera_view(camera, size, moment);
  frame.view.size *= frame.grid;
  add_frame_constants(*moment.scene, prepared.environment.get(), frame);
  if (prepared.scene.is_traced) frame.tracing = tracing_of(*moment.scene, camera, frame.view);

  const std::shared_ptr<const Draws> draws(moment.layout, &moment.layout->draws);
  add_lights(lights_at(moment, frame.view), draws, frame);
  if (prepared.ground) prepared.ground->add_contact_area(frame);
  if (prepared.occlusion) {
    // A bake has serial stretches, and shares no field of the frame with the draws. It stays on this thread:
    // its tasks are isolated, so a thread that waited here could not help with them.
    tbb::task_group both;
    both.run([&] { add_draws(prepared, draws, frame); });
    both.run_and_wait([&] { prepared.occlusion->add_to(moment, frame); });
  } else {
    add_draws(prepared, draws, frame);
  }
  if (!frame.tracing) {
    add_draw_calls(frame);
    add_backdrops(frame);
  }
  return frame;
}

Frame build_frame(const PreparedScene& prepared, int number, const SceneView& view) {
  const Viewpoint from(prepared.timeline().at(number), view);
  return build_frame(prepared, from.moment, from.camera, from.size);
}

}  // namespace diorama
