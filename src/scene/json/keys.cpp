#include "scene/json/keys.h"

#include <array>
#include <memory>

#include "base/limits.h"
#include "base/numbers.h"
#include "scene/json/bind.h"
#include "scene/json/rules.h"

namespace diorama {
namespace {

using namespace bind;

constexpr Range kImageSide{.min = 1, .max = limits::kImageSide, .max_is_limit = true};
constexpr Range kFieldOfView{.min = 0, .max = 180, .open_min = true, .open_max = true};

constexpr KeyRules kPlacedLightOnly{.types = "point spot"};
constexpr KeyRules kSpotOnly{.types = "spot"};

KeyTable turntable_keys(Turntable& turntable) {
  return {{
      {"turns", number(turntable.turns), "How many turns the whole sequence makes."},
      {"mode", choice(turntable.mode, "camera object"),
       "Whether the camera circles the scene, or the meshes turn under fixed lights."},
  }};
}

KeyTable track_keys(Track& track) {
  return {{
      {"set", TrackPath{&track}, "The path of a number, vector or colour, as for --set.", {.required = true}},
      {"ease", choice(track.ease, "linear smooth sine step"), "How the value moves from key to key."},
      {"keys", Keyframes{&track}, "[frame, value] pairs. The first and last hold.", {.required = true}},
  }};
}

KeyTable animation_keys(Animation& animation) {
  return {
      {
          {"frames", whole(animation.frames, {.min = 1, .max = limits::kFrames, .max_is_limit = true}),
           "The length. If it is left out, tracks run to their last key and the longest clip plays once; "
           "with no clip, a turntable takes 120."},
          {"fps", number(animation.fps, {.min = 0, .max = 1000, .open_min = true}),
           "Frames a second, for video and for clips."},
          {"turntable", object("turntable", animation.turntable, turntable_keys),
           "Shows the scene from all sides."},
          {"tracks", list(animation.tracks, [](Track& item) { return object("track", item, track_keys); }),
           "Values that change from keyframe to keyframe."},
      },
      rules_of(animation)};
}

KeyTable test_keys(Thresholds& test) {
  const auto set_count = [&test](std::span<const double> count) {
    test.max_pixels = PixelAllowance{count[0]};
  };
  const auto set_share = [&test](const std::string& text) { test.max_pixels = parse_pixel_allowance(text); };
  const auto share_problem = [](const std::string& text) -> std::string {
    const bool is_count = parse_number(text) >= 0.0;  // a fraction opens too, and allows nothing
    return is_count || parse_pixel_allowance(text) ? ""
                                                   : R"(expected a count, or a share from "0%" to "100%")";
  };
  return {{
      {"tolerance", whole(test.tolerance, {.min = 0, .max = 255}),
       "By how many levels a pixel may differ and still match."},
      {"max_pixels",
       Either{{Numbers{Form::whole, kCount, set_count, unset<std::vector<double>>},
               Text{set_share, share_problem}}},
       R"(How many pixels may fail to match: a count, or a share such as "0.5%".)"},
  }};
}

KeyTable gradient_keys(Output& output) {
  return {{
      {"top", color(output.background), "The colour of the image's top row.", {.required = true}},
      {"bottom", color(output.background_bottom), "The colour of its bottom row.", {.required = true}},
  }};
}

Either background_of(Output& output) {
  return {
      {color(output.background),
       Choice{"transparent", [&output](size_t) { output.background.reset(); }, unset<std::optional<size_t>>},
       Object{"gradient", [&output] { return gradient_keys(output); }}}};
}

KeyTable occlusion_keys(OcclusionKeys& occlusion) {
  return {{
      {"strength", number(occlusion.strength, {.min = 0, .max = 8}),
       "1 is the share of the sky that is hidden. Less fades it, and more deepens it."},
      {"bounce", number(occlusion.bounce, kShare),
       "How much light the things in the way reflect, as a share of the surface's own colour."},
      {"detail", number(occlusion.detail, {.min = 0.25, .max = 4}),
       "Multiplies its resolution. Twice as much takes four times the time and memory."},
  }};
}

KeyTable feature_line_keys(FeatureLineKeys& lines) {
  return {{
      {"width", number(lines.width, {.min = 0, .max = 256, .open_min = true}), "In pixels."},
      {"color", color(lines.color), "The lines' colour."},
      {"crease_angle", number(lines.crease_angle, {.min = 0, .max = 180}),
       "An edge gets a line where its faces turn by more than this many degrees."},
      {"outlines", flag(lines.outlines), "Whether a smooth surface gets a line where it turns out of sight."},
  }};
}

KeyTable surfaces_keys(Surfaces& surfaces) {
  return {{
      {"phong_as_pbr", flag(surfaces.phong_as_pbr),
       "Draws phong and blinn_phong materials as the nearest pbr ones, which an environment lights."},
      {"unlit_if_colored", flag(surfaces.unlit_if_colored),
       "Draws a file's materials unlit where they have a texture or vertex colours."},
      {"vertex_colors", flag(surfaces.vertex_colors), "False ignores the colours of vertices and points."},
      {"dark_lines", flag(surfaces.dark_lines),
       "Draws a file's white or light grey lines dark, for a light background."},
  }};
}

// An object that true gives with its defaults, and false leaves out, as a look's may have to be.
template <class Keys>
Either switched(std::string_view type, std::optional<Keys>& member, KeyTable (*keys)(Keys&)) {
  const auto set = [&member](bool on) {
    member.reset();
    if (on) member.emplace();
  };
  return {{object(type, member, keys), Flag{set, unset<std::optional<bool>>}}};
}

Numbers samples_of(Output& output) {
  static constexpr std::array kSampleCounts{1, 4, 16, 64};
  Numbers field = whole(output.samples, {});
  field.allowed = kSampleCounts;
  return field;
}

Flag shadows_of(Light& light) {
  Flag field = flag(light.shadows);
  field.set = [&light](bool value) {
    light.shadows = value;
    light.has_stated_shadows = true;
  };
  return field;
}

Either file_camera_of(Camera& camera) {
  const auto set_index = [&camera](std::span<const double> index) {
    camera.from_file = static_cast<int>(index[0]);
  };
  return {{Numbers{Form::whole, kCount, set_index, unset<std::vector<double>>},
           Text{[&camera](const std::string& name) { camera.from_file = name; }}}};
}

}  // namespace

KeyTable output_keys(Output& output) {
  return {
      {
          {"width", whole(output.width, kImageSide), "In pixels."},
          {"height", whole(output.height, kImageSide), "In pixels."},
          {"samples", samples_of(output), "Samples a pixel. 16 and 64 also shade on a finer grid."},
          // Comes before any colour, because it decides what a hexadecimal one means.
          {"color_space", choice(output.color_space, "srgb raw"),
           "srgb decodes colours, lights in linear and encodes. raw converts nothing."},
          {"background",
           background_of(output),
           "A colour or a gradient, never tone-mapped. transparent hides the sky too.",
           {.shown_default = R"("#20242b")"}},
          {"anisotropy", whole(output.anisotropy, {.min = 1, .max = 16}),
           "The texture filter's most taps. More keep a texture sharp where it is seen at a slant."},
          {"exposure", number(output.exposure, {.min = -64, .max = 64}), "In stops."},
          {"tone_map",
           choice(output.tone_map, "none neutral aces"),
           "none clamps, neutral is Khronos PBR Neutral, and aces is Hill's fit of ACES.",
           {.shown_default = R"("none")"}},
          {"paths", whole(output.paths, {.min = 1, .max = limits::kPaths}), "Paths a pixel, when traced."},
          {"bounces", whole(output.bounces, {.min = 0, .max = 128}),
           "How often a traced path may bounce after the first surface."},
          {"denoise", flag(output.denoise), "Whether traced light is filtered."},
          {"seed", whole(output.seed, kCount), "Chooses the pattern of traced noise."},
      },
      rules_of(output)};
}

KeyTable camera_keys(Camera& camera) {
  return {
      {
          {"position",
           vector(camera.position),
           "Where the camera is.",
           {.excludes = "azimuth elevation distance"}},
          {"target", vector(camera.target), "What it looks at. Default: the centre of the scene's bounds."},
          {"azimuth", number(camera.azimuth), "Degrees round the target: 0 is on +Z, 90 on +X."},
          {"elevation", number(camera.elevation), "Degrees above the target."},
          {"distance", number(camera.distance, kPositive),
           "From the target. Default: as near as shows everything, all through a sequence."},
          {"margin", number(camera.margin, {.min = 0, .max = 0.5, .open_max = true}),
           "The share of the image that framing leaves free at each side."},
          {"strays", choice(camera.strays, "auto ignore frame"),
           "Whether framing holds a few primitives far from the rest of a model. auto leaves them out, with "
           "a warning, if the picture would be all but empty."},
          {"move", vector(camera.move), "Then moves it [right, up, forward] along its own axes."},
          {"keep_target", flag(camera.keep_target), "Faces the target again after move."},
          {"yaw", number(camera.yaw), "Then turns it left, in degrees."},
          {"pitch", number(camera.pitch), "Then turns it up, in degrees."},
          {"roll", number(camera.roll), "Then turns it about the line of sight, in degrees."},
          {"up", direction(camera.up), "The direction that is up in the image."},
          {"projection", choice(camera.projection, "perspective orthographic"), "The kind of view."},
          {"height", number(camera.height, kPositive),
           "The height of an orthographic view, in scene units. Default: fitted."},
          {"fov", number(camera.fov, kFieldOfView), "The vertical field of view.", {.shown_default = "45"}},
          {"fov_x", number(camera.fov_x, kFieldOfView),
           "The horizontal field of view. Alone, it sets the vertical one too."},
          {"near", number(camera.near), "Cuts away what is nearer. Default: from the scene's bounds."},
          {"far", number(camera.far, kPositive), "Cuts away what is farther. Default: from the bounds."},
          {"aperture", number(camera.aperture, kNotNegative),
           "The diameter of the lens, in scene units, for depth of field when traced."},
          {"focus", number(camera.focus, kPositive), "The depth that is sharp. Default: that of the target."},
          {"from_file",
           file_camera_of(camera),
           "The index or name of a camera in the scene's first glTF.",
           {.excludes = "position target azimuth elevation distance"}},
          {"intrinsics",
           intrinsics_of(camera),
           "A calibrated lens, as in OpenCV.",
           {.excludes = "fov fov_x height"}},
          {"pose",
           pose_of(camera),
           "The camera-to-world matrix, as four rows of four numbers.",
           {.excludes = "position target azimuth elevation distance from_file"}},
          {"axes", choice(camera.axes, "opengl opencv"),
           "Those of pose: opengl looks down -Z with Y up, and opencv down +Z with Y down."},
      },
      rules_of(camera)};
}

KeyTable light_keys(SceneLight& light) {
  return {
      {
          {"name", text(light.name), "Names the light in --set and in tracks."},
          {"type", choice(light.type, "directional point spot"), "The kind of light."},
          {"attach", choice(light.attach, "world camera"),
           "camera gives places and directions in the camera's frame, which looks down -Z."},
          {"color", color(light.color), "The light's colour."},
          {"specular_color", color(light.specular_color), "The colour of its highlights. Default: color."},
          {"intensity", number(light.intensity, kNotNegative), "Multiplies both colours."},
          {"shadows", shadows_of(light), "Whether meshes block it. When traced, the default is true."},
          {"radius", number(light.radius, kNotNegative), "Its size, which softens traced shadows.",
           kPlacedLightOnly},
          {"angle",
           number(light.angle, {.min = 0, .max = 180, .open_max = true}),
           "Its width in degrees, which softens traced shadows.",
           {.types = "directional"}},
          {"shadow_softness", number(light.shadow_softness, {.min = 0, .max = 100}),
           "The width of a shadow's edge; 0 is hard."},
          {"direction",
           direction(light.direction),
           "The way the light travels.",
           {.types = "directional spot"}},
          {"position", vector(light.position), "Where the light is.", kPlacedLightOnly},
          {"attenuation", numbers(light.attenuation, Form::nonzero, kNotNegative),
           "[c, l, q]: at distance d the light is divided by c + l d + q d^2.", kPlacedLightOnly},
          {"range", number(light.range, kPositive), "The distance at which it has faded to nothing.",
           kPlacedLightOnly},
          {"target", vector(light.target), "A point to aim at.", {.types = "spot", .excludes = "direction"}},
          {"inner_angle", number(light.inner_angle, {.min = 0, .max = 180}),
           "Degrees off the axis within which it is at full strength.", kSpotOnly},
          {"outer_angle", number(light.outer_angle, {.min = 0, .max = 180, .open_min = true}),
           "Degrees off the axis at which it ends.", kSpotOnly},
          {"edge", choice(light.edge, "smooth bright quadratic linear"),
           "How it fades between the two angles.", kSpotOnly},
          {"orbit", object("orbit", light.orbit, orbit_keys), "Carries it round an axis over a sequence."},
      },
      rules_of(light)};
}

KeyTable environment_keys(Environment& environment) {
  return {{
              {"file",
               path(environment.file),
               "A latitude-longitude image, or a folder of six cube faces.",
               {.excludes = "faces color preset"}},
              {"faces",
               list(environment.faces, path, 6, 6),
               "Cube faces in the order +X, -X, +Y, -Y, +Z, -Z, oriented as in OpenGL.",
               {.excludes = "color preset"}},
              {"color", color(environment.color), "One colour all round.", {.excludes = "preset"}},
              {"preset", choice(environment.preset, "studio softbox"),
               "A built-in environment. Default: studio, if there is no file, faces or color."},
              {"intensity", number(environment.intensity, kNotNegative), "Multiplies its light."},
              {"rotation", number(environment.rotation), "Degrees about +Y."},
              {"attach", choice(environment.attach, "world camera"),
               "camera turns it about +Y with the camera, so that every side of a model is lit alike."},
              {"visible", flag(environment.visible), "Whether it is drawn as the sky."},
              {"blur", number(environment.blur, kShare), "Blurs the sky, but not the light or reflections."},
          },
          rules_of(environment)};
}

// Keys are read in this order, so a key may depend on those above it.
KeyTable scene_keys(Scene& scene) {
  const auto light = [](SceneLight& item) { return object("light", item, light_keys); };
  return {{
      {"version",
       Numbers{Form::whole,
               {.min = 1, .max = kSceneVersion},
               [](std::span<const double>) {},
               [] { return std::vector<double>{kSceneVersion}; }},
       "The version of the scene format."},
      {"look", choice(scene.look, "none product technical clay scan"),
       "A set of defaults, which the scene's own keys override."},
      {"output", object("output", scene.output, output_keys), "The image."},
      {"camera", object("camera", scene.camera, camera_keys),
       "The view. Default: one that shows everything."},
      {"views", view_list(scene),
       "Cameras by name, each laid over camera. The scene is drawn once for each."},
      {"ambient", color(scene.ambient), "Light that reaches every surface alike.", {.shown_default = "0"}},
      {"environment", object("environment", scene.environment, environment_keys),
       "The sky. It lights pbr materials, and mirrors and glass see it."},
      {"materials", material_library(scene.materials), "Materials by name."},
      {"meshes", mesh_list(scene.meshes), "What is drawn."},
      {"ground", switched("ground", scene.ground, ground_keys), "A floor under the scene's lowest point."},
      {"surfaces", object("surfaces", scene.surfaces, surfaces_keys), "Changes to every material."},
      {"occlusion", switched("occlusion", scene.occlusion, occlusion_keys),
       "Has the meshes block ambient and environment light."},
      {"feature_lines", switched("feature_lines", scene.feature_lines, feature_line_keys),
       "Draws lines on creases, borders and outlines."},
      {"lights", list(scene.lights, light, 0, limits::kLights),
       "With none of lights, ambient and environment, the built-in studio lights the scene."},
      {"animation", object("animation", scene.animation, animation_keys), "Makes the output a sequence."},
      {"test", object("test", scene.test, test_keys), "This scene's own thresholds for `diorama test`."},
  }};
}

}  // namespace diorama
