#include "frame/stage.h"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <set>

#include "frame/batches.h"
#include "frame/blank_checks.h"
#include "frame/brdf_table.h"
#include "frame/camera.h"
#include "frame/ground.h"
#include "frame/lights.h"
#include "frame/look.h"
#include "frame/strokes.h"
#include "scene/animation.h"
#include "scene/studio.h"

namespace diorama {
namespace {

// Framing looks at this many frames of a longer sequence, and at its keyframes.
constexpr int kMostFramesSurveyed = 720;

bool any_turning(const std::vector<SceneMesh>& meshes) {
  return std::ranges::any_of(
      meshes, [](const SceneMesh& mesh) { return mesh.spin || mesh.orbit || any_turning(mesh.children); });
}

bool has_track_on(const Scene& scene, std::string_view prefix) {
  return scene.animation && std::ranges::any_of(scene.animation->tracks, [&](const Track& track) {
           return track.path.starts_with(prefix);
         });
}

std::vector<int> surveyed_frames(const Scene& scene) {
  if (!scene.animation) return {0};
  const int64_t frames = scene.animation->frames;
  const int64_t count = std::min<int64_t>(frames, kMostFramesSurveyed);
  std::set<int> numbers{static_cast<int>(frames - 1)};
  for (int64_t step = 0; step < count; ++step) numbers.insert(static_cast<int>(step * frames / count));
  for (const Track& track : scene.animation->tracks) {
    for (const Keyframe& key : track.keys)
      numbers.insert(static_cast<int>(std::clamp(key.frame, 0.0, frames - 1.0)));
  }
  return {numbers.begin(), numbers.end()};
}

int64_t primitives_with(const Draws& draws, int features) {
  int64_t count = 0;
  for (const Draw& draw : draws) {
    if ((draw.paint->features & features) != 0) count += static_cast<int64_t>(draw.mesh->primitive_count());
  }
  return count;
}

Summary summarize(const Scene& scene, const Props& props, const Layout& layout) {
  Summary summary{
      .lights = static_cast<int>(layout.lights.size() + (scene.lights ? scene.lights->size() : 0)),
      .bounds = Extent(layout.draws).bounds(),
      .mesh_names = mesh_names(scene)};
  for (const Draw& draw : layout.draws) {
    const Primitive primitive = draw.mesh->primitive;
    (primitive == Primitive::triangles ? summary.triangles
     : primitive == Primitive::lines   ? summary.lines
                                     : summary.points) += static_cast<int64_t>(draw.mesh->primitive_count());
  }
  std::set<const Material*> seen;
  for (const Material* material : layout.materials) {
    if (seen.insert(material).second) summary.materials.push_back(material->name);
  }
  for (const auto& [source, texture] : props.textures()) {
    const std::string name = source->file.empty() ? source->named_at.key : source->file.string();
    summary.textures.push_back({name, texture->width, texture->height});
  }
  return summary;
}

// Replaces lines and points by quads. A list with none is shared as it is.
std::shared_ptr<const Draws> with_strokes_expanded(std::shared_ptr<const Draws> draws, const Frame& frame) {
  if (std::ranges::all_of(*draws, [](const Draw& draw) { return draw.mode == DrawMode::solid; }))
    return draws;
  auto expanded = std::make_shared<Draws>(*draws);
  tbb::parallel_for(size_t{0}, expanded->size(), [&](size_t index) {
    Draw& draw = (*expanded)[index];
    if (draw.mode != DrawMode::solid) draw = expand_strokes(draw, frame.view, frame.grid);
  });
  return expanded;
}

}  // namespace

struct Stage::State {
  Scene scene;
  Props props;
  Summary summary{};
  std::shared_ptr<const Layout> still{};  // if the meshes never change
  std::optional<Floor> floor{};
  std::shared_ptr<const Sky> sky{};
  bool has_pbr = false;

  State(Scene given, Assets& assets, Diagnostics& warnings)
      : scene(std::move(given)), props(scene, assets, warnings) {}

  int frame_count() const { return scene.animation ? scene.animation->frames : 1; }
  double progress(int number) const { return static_cast<double>(number) / frame_count(); }

  double turn(TurntableMode mode, int number) const {
    if (!scene.animation || !scene.animation->turntable || scene.animation->turntable->mode != mode) return 0;
    return 360 * scene.animation->turntable->turns * progress(number);
  }

  // Calls `use` with the scene at a frame, which is copied only if tracks change it.
  template <class Use>
  auto at_frame(int number, const Use& use) const {
    return has_track_on(scene, "") ? use(apply_tracks(scene, number)) : use(scene);
  }

  // Until the camera has a target, an object turntable has no axis and stands still.
  std::shared_ptr<const Layout> layout(const Scene& now, int number) const {
    if (still) return still;
    const double angle = turn(TurntableMode::object, number);
    glm::dmat4 root(1);
    if (const auto& pivot = scene.camera.target; pivot && angle != 0) {
      root = translation(*pivot) * rotation(scene.camera.up, angle) * translation(-*pivot);
    }
    auto result = std::make_shared<Layout>(lay_out(now, props, progress(number), root));
    if (floor && now.ground)
      result->draws.push_back(floor->draw(*now.ground, now, props, result->mesh_count + 1));
    return result;
  }

  // measure(scene, layout, number) at each surveyed frame, in parallel.
  template <class Result, class Measure>
  std::vector<Result> survey(const std::vector<int>& numbers, const Measure& measure) const {
    std::vector<Result> results(numbers.size());
    tbb::parallel_for(size_t{0}, numbers.size(), [&](size_t index) {
      const int number = numbers[index];
      results[index] =
          at_frame(number, [&](const Scene& now) { return measure(now, *layout(now, number), number); });
    });
    return results;
  }

  View view(const Scene& now, const Layout& meshes, int number, int grid) const {
    const glm::ivec2 size(scene.output.width, scene.output.height);
    return camera_view(now.camera, size * grid, turn(TurntableMode::camera, number), meshes);
  }

  Bounds swept_bounds(const std::vector<int>& numbers) const;
  void frame_camera(const std::vector<int>& numbers, const Bounds& bounds);
  void check_visibility(const std::vector<int>& numbers, Diagnostics& warnings) const;
  void load_sky(const Layout& first, Assets& assets);
  Frame frame(const Scene& now, int number) const;
};

Bounds Stage::State::swept_bounds(const std::vector<int>& numbers) const {
  if (still) return summary.bounds;
  Bounds swept;
  const auto measure = [](const Scene&, const Layout& meshes, int) { return Extent(meshes.draws).bounds(); };
  for (const Bounds& bounds : survey<Bounds>(numbers, measure)) swept.add(bounds);
  return swept;
}

void Stage::State::frame_camera(const std::vector<int>& numbers, const Bounds& bounds) {
  Camera& camera = scene.camera;
  if (!camera.target) camera.target = bounds.empty() ? glm::dvec3(0) : bounds.center();
  const bool needs_distance = !camera.position && !camera.distance;
  const bool needs_height = camera.projection == Projection::orthographic && !camera.height;
  if (camera.from_file || !(needs_distance || needs_height)) return;

  Framing widest;
  const double aspect = static_cast<double>(scene.output.width) / scene.output.height;
  const auto measure = [&](const Scene& now, const Layout& meshes, int number) {
    return fit_camera(now.camera, aspect, turn(TurntableMode::camera, number), Extent(meshes.draws));
  };
  for (const Framing& framing : survey<Framing>(numbers, measure)) {
    widest = {std::max(widest.distance, framing.distance), std::max(widest.height, framing.height)};
  }
  if (needs_distance) camera.distance = widest.distance > 0 ? widest.distance : 1;
  if (needs_height) camera.height = widest.height > 0 ? widest.height : 1;
}

// This also meets a camera's errors before any frame is drawn.
void Stage::State::check_visibility(const std::vector<int>& numbers, Diagnostics& warnings) const {
  using Reason = std::optional<std::string>;
  const auto reasons = survey<Reason>(numbers, [&](const Scene& now, const Layout& meshes, int number) {
    return why_unseen(meshes.draws, view(now, meshes, number, 1));
  });
  if (summary.bounds.empty()) {
    const bool is_sky_only = scene.meshes.empty() && scene.environment && scene.environment->visible;
    if (!is_sky_only && warnings.empty()) {
      warn(warnings, {.file = scene.source}, "there is nothing to draw: the scene has no visible meshes");
    }
  } else if (std::ranges::all_of(reasons, &Reason::has_value)) {
    warn(warnings, scene.camera.where.file.empty() ? Location{.file = scene.source} : scene.camera.where,
         reasons.front().value_or(""));
  }
}

// A file is loaded even if nothing shows it, so that a bad one is reported.
void Stage::State::load_sky(const Layout& first, Assets& assets) {
  if (!scene.environment) return;
  const Environment& environment = *scene.environment;
  const bool may_reflect =
      std::ranges::any_of(first.draws,
                          [](const Draw& draw) {
                            return (draw.paint->features & (shader::kMirror | shader::kGlass)) != 0;
                          }) ||
      (scene.animation && std::ranges::any_of(scene.animation->tracks, [](const Track& track) {
         return track.path.ends_with(".reflectivity");
       }));
  if (environment.preset && !environment.visible && !has_pbr && !may_reflect) return;
  const bool may_blur =
      environment.visible && (environment.blur > 0 || has_track_on(scene, "environment.blur"));
  sky = assets.sky(environment, scene.output.color_space, has_pbr || may_blur);
}

Frame Stage::State::frame(const Scene& now, int number) const {
  const int samples = scene.output.samples;
  Frame result{.width = scene.output.width,
               .height = scene.output.height,
               .multisamples = std::min(samples, 4),
               .grid = samples == 64   ? 4
                       : samples == 16 ? 2
                                       : 1};
  const std::shared_ptr<const Layout> meshes = layout(now, number);
  const std::shared_ptr<const Draws> draws(meshes, &meshes->draws);
  result.view = view(now, *meshes, number, result.grid);
  add_look(now, sky.get(), result);
  if (has_pbr) result.tables[shader::kBrdfTable] = brdf_table();

  const glm::dmat3& axes = result.view.axes;
  const glm::dmat4 from_camera =
      translation(result.view.eye) * glm::dmat4(glm::dmat3(axes[0], -axes[1], -axes[2]));
  std::vector<Light> lights = meshes->lights;
  for (const SceneLight& light : now.lights.value_or(std::vector<SceneLight>())) {
    const Light placed = light_at(light, progress(number));
    lights.push_back(light.attach == Attach::camera ? transformed(placed, from_camera) : placed);
  }
  add_lights(std::move(lights), draws, result);

  result.draws = with_strokes_expanded(draws, result);
  add_batches(result);
  return result;
}

Stage::Stage(Scene given, Assets& assets, Diagnostics& warnings)
    : state_(std::make_unique<State>(std::move(given), assets, warnings)) {
  State& state = *state_;
  Scene& scene = state.scene;
  std::shared_ptr<const Layout> first = state.at_frame(0, [&](const Scene& now) {
    std::shared_ptr<const Layout> layout = state.layout(now, 0);
    state.summary = summarize(now, state.props, *layout);
    return layout;
  });
  const int64_t pbr_primitives = primitives_with(first->draws, shader::kPbr);
  const bool mostly_pbr = 2 * pbr_primitives > primitives_with(first->draws, shader::kAnyShading);
  const bool is_lit_by_sky = scene.environment && !scene.environment->preset;
  if (!scene.lights && !scene.ambient && !scene.environment && first->lights.empty())
    add_studio(scene, mostly_pbr);
  if (scene.bare_model && pbr_primitives > 0 && !scene.output.tone_map)
    scene.output.tone_map = ToneMap::neutral;

  const bool meshes_change =
      state.frame_count() > 1 && (state.turn(TurntableMode::object, 1) != 0 || any_turning(scene.meshes) ||
                                  has_track_on(scene, "meshes") || has_track_on(scene, "materials"));
  if (!meshes_change) state.still = first;
  const std::vector<int> numbers = surveyed_frames(scene);
  const Bounds bounds = state.swept_bounds(numbers);
  state.frame_camera(numbers, bounds);

  if (scene.ground) {
    const Bounds above = bounds.empty() ? Bounds{glm::dvec3(0), glm::dvec3(0)} : bounds;
    const glm::dvec3 eye =
        state.at_frame(0, [&](const Scene& now) { return state.view(now, *first, 0, 1).eye; });
    state.floor.emplace(above, glm::distance(eye, above.center()), mostly_pbr || is_lit_by_sky);
    state.still = nullptr;
    first = state.at_frame(0, [&](const Scene& now) { return state.layout(now, 0); });
    if (!meshes_change) state.still = first;
  }
  state.has_pbr = primitives_with(first->draws, shader::kPbr) > 0;
  state.load_sky(*first, assets);
  state.check_visibility(numbers, warnings);
  warn_of_darkness(scene, *first, warnings);
  assets.forget_unused();
}

Stage::~Stage() = default;

const Scene& Stage::scene() const { return state_->scene; }
const Summary& Stage::summary() const { return state_->summary; }
int Stage::frame_count() const { return state_->frame_count(); }

Frame Stage::frame(int number) const {
  return state_->at_frame(number, [&](const Scene& now) { return state_->frame(now, number); });
}

}  // namespace diorama
