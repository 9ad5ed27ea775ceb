#include "prepare/prepared_scene.h"

#include <tbb/parallel_invoke.h>

#include <algorithm>

#include "prepare/blank_checks.h"
#include "prepare/coincident_faces.h"
#include "prepare/feature_lines.h"
#include "prepare/framing.h"
#include "prepare/sky_occlusion.h"
#include "prepare/strokes.h"
#include "prepare/subject.h"
#include "prepare/survey.h"
#include "prepare/viewpoint.h"
#include "scene/animation.h"
#include "scene/studio.h"

namespace diorama {
namespace {

// How many primitives are shaded, and how many of those as pbr.
struct ShadingCensus {
  int64_t shaded = 0;
  int64_t pbr = 0;

  bool is_mostly_pbr() const { return 2 * pbr > shaded; }
};

ShadingCensus count_shading(const Draws& draws) {
  ShadingCensus census;
  for (const Draw& draw : draws) {
    const auto count = static_cast<int64_t>(draw.mesh->primitive_count());
    census.shaded += is_shaded(draw.material->features) ? count : 0;
    census.pbr += draw.material->features.pbr ? count : 0;
  }
  return census;
}

template <class Test>
bool any_material(const Moment& moment, const Test& test) {
  const auto passes = [&](const Draw& draw) { return test(draw.material->features); };
  return std::ranges::any_of(moment.layout->draws, passes) || (moment.ground && passes(*moment.ground));
}

Scene with_default_lighting(Scene scene, const Layout& first, const ShadingCensus& census) {
  if (!scene.lights && !scene.ambient && !scene.environment && first.lights.empty())
    add_studio(scene, census.is_mostly_pbr());
  if (scene.bare_model && census.pbr > 0 && !scene.output.tone_map) scene.output.tone_map = ToneMap::neutral;
  return scene;
}

GroundPlane fit_ground(const Moment& first, const Bounds& swept, const ShadingCensus& census,
                       std::span<const SceneView> views) {
  const Scene& scene = *first.scene;
  const Bounds above = swept.empty() ? Bounds{glm::dvec3(0), glm::dvec3(0)} : swept;
  double reach = 0;
  for (const SceneView& view : views)
    reach = std::max(reach, glm::distance(Viewpoint(first, view).view().eye, above.center()));
  const bool is_lit_by_sky = scene.environment && scene.environment->preset != EnvironmentPreset::studio;
  return {above, reach, census.is_mostly_pbr() || is_lit_by_sky,
          scene.ground && scene.ground->contact_shadow};
}

// A file is loaded even if nothing shows it, so that a bad one is reported.
std::shared_ptr<const EnvironmentMap> load_environment(const Scene& scene, const Moment& first, bool has_pbr,
                                                       AssetCache& cache) {
  if (!scene.environment) return nullptr;
  const Environment& environment = *scene.environment;
  const bool may_reflect =
      any_material(
          first,
          [](const shader::MaterialFeatures& features) { return features.mirror || features.glass; }) ||
      (scene.animation && std::ranges::any_of(scene.animation->tracks, [](const Track& track) {
         return track.path.ends_with(".reflectivity");
       }));
  if (environment.preset && !environment.visible && !has_pbr && !may_reflect) return nullptr;
  const bool may_blur =
      environment.visible && (environment.blur > 0 || has_track_on(scene, "environment.blur"));
  return cache.environment(environment, scene.output.color_space, (has_pbr && !scene.is_traced) || may_blur);
}

// A clip that is seen in its first frame spares the posing of all the others.
void check_view(const Timeline& timeline, const std::vector<int>& frames, std::span<const SceneView> views,
                bool has_geometry, Diagnostics& warnings) {
  if (!timeline.assets.playbacks.empty()) {
    Diagnostics in_first;
    warn_of_empty_view(timeline, {0}, views, has_geometry, in_first);
    if (in_first.empty()) return;
  }
  warn_of_empty_view(timeline, frames, views, has_geometry, warnings);
}

}  // namespace

Timeline PreparedScene::timeline() const {
  return {scene, *assets, omissions.get(), still, ground.get(), true, moving};
}

PreparedScene prepare_scene(Scene given, AssetCache& cache, Diagnostics& warnings,
                            std::span<const SceneView> views) {
  const auto assets = std::make_shared<const SceneAssets>(load_scene_assets(given, cache, warnings));
  std::shared_ptr<const Layout> first_layout = Timeline{given, *assets}.at(0).layout;
  Summary summary = summarize(given, *assets, *first_layout);
  const auto omissions = std::make_shared<const Omissions>(given, first_layout->draws, warnings);
  if (omissions->any()) first_layout = Timeline{given, *assets, omissions.get()}.at(0).layout;
  const ShadingCensus census = count_shading(first_layout->draws);
  const std::shared_ptr<const Layout> still = meshes_change(given, *assets) ? nullptr : first_layout;
  const std::vector<int> frames = surveyed_frames(given);

  Scene scene = with_default_lighting(std::move(given), *first_layout, census);
  const Bounds swept = swept_bounds({scene, *assets, omissions.get(), still}, frames);
  if (!scene.camera.target) scene.camera.target = swept.empty() ? glm::dvec3(0) : swept.center();
  scene.camera = framed_camera({scene, *assets, omissions.get(), still}, frames, views);

  std::shared_ptr<const GroundPlane> ground;
  if (scene.ground)
    ground = std::make_shared<const GroundPlane>(
        fit_ground(Timeline{scene, *assets, omissions.get(), first_layout}.at(0), swept, census, views));
  const Moment first = Timeline{scene, *assets, omissions.get(), first_layout, ground.get()}.at(0);
  const bool has_pbr =
      any_material(first, [](const shader::MaterialFeatures& features) { return features.pbr; });
  std::shared_ptr<const EnvironmentMap> environment;
  std::shared_ptr<const FeatureLines> feature_lines;
  const auto light = [&] { environment = load_environment(scene, first, has_pbr, cache); };
  if (scene.feature_lines) {  // finding edges is mostly one thread's work
    tbb::parallel_invoke(light, [&] {
      feature_lines = std::make_shared<const FeatureLines>(*scene.feature_lines, first_layout->draws);
    });
  } else {
    light();
  }

  const Timeline timeline = Timeline{scene, *assets, omissions.get(), still, ground.get()}.for_many_frames();
  check_view(timeline, frames, views, !summary.bounds.empty(), warnings);
  warn_of_darkness(scene, first, warnings);
  cache.forget_unused();
  const auto coincident_faces =
      std::make_shared<const CoincidentFaces>(find_coincident_faces(first_layout->draws));
  const std::shared_ptr<const Draws> still_draws =
      still ? separate_coincident_faces({still, &still->draws}, *coincident_faces) : nullptr;
  const auto occlusion = SkyOcclusion::plan({scene, *assets}, first);
  const auto wireframes = std::make_shared<const Wireframes>(first_layout->draws);
  const StrokeLoad load = stroke_load(first_layout->draws, scene.is_traced);
  return {std::move(scene), std::move(summary), assets,           omissions,   still,
          ground,           environment,        coincident_faces, still_draws, has_pbr,
          occlusion,        feature_lines,      wireframes,       load,        timeline.moving};
}

}  // namespace diorama
