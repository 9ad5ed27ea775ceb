#include "scene/keys.h"

#include <array>
#include <memory>

#include "base/limits.h"
#include "scene/bind.h"
#include "scene/rules.h"

namespace diorama {
namespace {

using namespace bind;

constexpr Range kPositive{.min = 0, .open_min = true};
constexpr Range kNotNegative{.min = 0};
constexpr Range kShare{.min = 0, .max = 1};
constexpr Range kImageSide{.min = 1, .max = limits::kImageSide, .max_is_limit = true};
constexpr Range kFieldOfView{.min = 0, .max = 180, .open_min = true, .open_max = true};
constexpr Range kStrokeWidth{.min = 0, .max = 256, .open_min = true};
constexpr Range kCount{.min = 0, .max = 1e9};

constexpr KeyRules kPhongOnly{.types = "phong blinn_phong"};
constexpr KeyRules kPbrOnly{.types = "pbr"};
constexpr KeyRules kPlacedLightOnly{.types = "point spot"};
constexpr KeyRules kSpotOnly{.types = "spot"};

template <class T>
std::function<void(Written&)> rules_of(T& value) {
  return [&value](Written& written) { finish(value, written); };
}

// ---- Materials

FilePath image_file(TextureMap& map) {
  return {[&map](const std::filesystem::path& file, const Location& where) {
    map.image = std::make_shared<ImageSource>(ImageSource{.file = file, .named_at = where});
  }};
}

Section map_keys(TextureMap& map) {
  return {{
              {"file", image_file(map), "The image.", {.required = true}},
              {"wrap", choice(map.wrap_u, "repeat clamp mirror"), "What lies outside 0 to 1."},
              {"filter", choice(map.filter, "trilinear linear nearest"),
               "How texels are blended. Only trilinear uses mipmaps."},
          },
          [&map](Written&) { map.wrap_v = map.wrap_u; }};
}

Either texture_map(TextureMap& map) { return {{image_file(map), object("map", map, map_keys)}}; }

Section ramp_keys(Ramp& ramp) {
  const auto set_axis = [&ramp](size_t index) { ramp.axis = glm::dmat3(1)[static_cast<int>(index)]; };
  Numbers any_axis = direction(ramp.axis);
  any_axis.set = [&ramp](std::span<const double> axis) { ramp.axis = unit(glm::make_vec3(axis.data())); };
  return {
      {
          {"axis",
           Either{{Choice{"x y z", set_axis, unset<std::optional<size_t>>}, any_axis}},
           "The direction in which the colours run. On the screen, x runs right and y down.",
           {.shown_default = R"("y")"}},
          {"space", choice(ramp.space, "world screen"), "Where the axis lies. The screen spans 0 to 1."},
          {"from", number(ramp.from), "Where the first colour lies. Default: the mesh's or screen's edge."},
          {"to", number(ramp.to), "Where the last colour lies. Default: the opposite edge."},
          {"colors",
           list(ramp.colors, color<Color>, 2, Ramp::kMaxColors),
           "Evenly spaced colours, held at both ends.",
           {.required = true}},
      },
      rules_of(ramp)};
}

Section material_keys(Material& material) {
  return {
      {
          {"type", choice(material.type, "unlit phong blinn_phong mirror glass pbr"), "The lighting model."},
          {"color", color(material.color), "The base colour. For mirror and glass the default is 1."},
          {"texture", texture_map(material.texture), "Multiplies the base colour and the opacity."},
          {"ramp", object("ramp", material.ramp, ramp_keys), "A gradient that multiplies the base colour."},
          {"opacity", number(material.opacity, kShare), "Below 1, what lies behind shows through."},
          {"alpha_cutoff", number(material.alpha_cutoff, kShare),
           "Cuts away what is less opaque than this, in shadows too, and draws the rest solid."},
          {"emissive", color(material.emissive), "Light that the surface gives off. It lights nothing else."},
          {"emissive_map", texture_map(material.emissive_map),
           "Multiplies emissive, whose default is then 1."},
          {"normal_map", texture_map(material.normal_map), "Normals in tangent space, green up."},
          {"normal_scale", number(material.normal_scale), "Multiplies the normal map's slopes."},
          {"uv_scale", numbers(material.uv_scale, Form::pair), "Multiplies the texture coordinates."},
          {"uv_offset", numbers(material.uv_offset, Form::pair), "Added to them after uv_scale."},
          {"ambient", color(material.ambient), "How much ambient light it reflects.", kPhongOnly},
          {"diffuse", color(material.diffuse), "How much direct light it scatters.", kPhongOnly},
          {"specular", color(material.specular), "The colour of highlights.", kPhongOnly},
          {"shininess", number(material.shininess, {.min = 0, .max = 1e6}),
           "The highlights' exponent: higher is tighter.", kPhongOnly},
          {"specular_map", texture_map(material.specular_map), "Multiplies specular.", kPhongOnly},
          {"tint_specular", flag(material.tint_specular), "Multiplies highlights by the base colour.",
           kPhongOnly},
          {"reflectivity", number(material.reflectivity, kShare), "The share that is a mirror.", kPhongOnly},
          {"ior",
           number(material.ior, {.min = 0, .max = 100, .open_min = true}),
           "The index of refraction.",
           {.types = "glass"}},
          {"metallic", number(material.metallic, kShare), "0 is a dielectric and 1 a metal.", kPbrOnly},
          {"roughness", number(material.roughness, kShare), "0 is polished and 1 matte.", kPbrOnly},
          {"metallic_roughness_map", texture_map(material.metallic_roughness_map),
           "Green multiplies roughness, and blue metallic.", kPbrOnly},
          {"occlusion_map", texture_map(material.occlusion_map),
           "Red multiplies ambient and environment light.", kPbrOnly},
      },
      rules_of(material)};
}

Either material_choice(std::optional<MaterialChoice>& member) {
  const auto get_name = [&member] {
    const auto* name = member ? std::get_if<std::string>(&*member) : nullptr;
    return name ? *name : std::string();
  };
  return {{MaterialName{[&member](const std::string& name) { member = name; }, get_name},
           Object{"material", [&member] { return material_keys(alternative<Material>(member)); }}}};
}

List material_library(std::vector<Material>& materials) {
  List field = list(materials, [](Material& item) { return object("material", item, material_keys); });
  field.written_as_object = true;
  return field;
}

// ---- Meshes

Section spin_keys(Turning& turning) {
  return {{
      {"axis", direction(turning.axis), "Turns are counter-clockwise, seen from its tip."},
      {"turns", number(turning.turns), "How many turns the whole sequence makes."},
  }};
}

Section orbit_keys(Turning& turning) {
  Section section = spin_keys(turning);
  section.keys.push_back({"center", vector(turning.center), "A point on the axis."});
  return section;
}

Section axis_angle_keys(AxisAngle& rotation) {
  return {{
      {"axis", direction(rotation.axis), "The turn is counter-clockwise, seen from its tip."},
      {"angle", number(rotation.angle), "In degrees."},
  }};
}

Either rotation_of(SceneMesh& mesh) {
  const auto set = [&mesh](std::span<const double> angles) { mesh.rotation = glm::make_vec3(angles.data()); };
  const auto get = [&mesh] {
    auto* angles = std::get_if<glm::dvec3>(&mesh.rotation);
    return angles ? vector(*angles).get() : std::vector<double>();
  };
  return {{Numbers{Form::vector, {}, set, get},
           Object{"axis_angle", [&mesh] { return axis_angle_keys(alternative<AxisAngle>(mesh.rotation)); }}}};
}

Either fit_of(SceneMesh& mesh) {
  const auto set = [&mesh](bool on) { mesh.fit = on ? std::optional(2.0) : std::nullopt; };
  return {{number(mesh.fit, kPositive), Flag{set, [&mesh] { return std::optional(mesh.fit.has_value()); }}}};
}

Section mesh_keys(SceneMesh& mesh);

List mesh_list(std::vector<SceneMesh>& meshes) {
  return list(
      meshes, [](SceneMesh& item) { return object("mesh", item, mesh_keys); }, 0, limits::kMeshes);
}

List children_of(SceneMesh& mesh) {
  List field = mesh_list(mesh.children);
  field.resize = [&mesh](size_t size) { mesh.children.resize(size, default_child(mesh)); };
  return field;
}

Section mesh_keys(SceneMesh& mesh) {
  return {
      {
          {"name", text(mesh.name), "Names the mesh in --set, in tracks and in the legend of --ids."},
          {"file", path(mesh.file), "A model: OBJ, glTF, STL, PLY or Close2GL.", {.excludes = "shape"}},
          {"shape", choice(mesh.shape, "cube sphere cylinder cone torus plane"),
           "A built-in shape, within -1 to 1. With neither file nor shape, the mesh is a group."},
          {"material", material_choice(mesh.material),
           "A name from materials, or a material. Default: the parent's, or else the file's own."},
          {"up", choice(mesh.up, "x y z"), "The axis that is up in the file. Default: y, or z for STL."},
          {"fit", fit_of(mesh), "Centres the model and scales its longest side to this length; true is 2."},
          {"scale", numbers(mesh.scale, Form::triple), "Applied first."},
          {"rotation", rotation_of(mesh), "Applied second: degrees about X, then Y, then Z, or one turn."},
          {"position", vector(mesh.position), "Applied last."},
          {"matrix",
           numbers(mesh.matrix, Form::matrix),
           "An affine transform, column by column.",
           {.excludes = "scale rotation position"}},
          {"visible", flag(mesh.visible), "False hides the mesh, its shadow and its children."},
          {"cast_shadows", flag(mesh.cast_shadows), "Whether it blocks lights that have shadows."},
          {"normals", choice(mesh.normals, "auto smooth flat"),
           "auto takes the file's, or else smooths up to a crease of 40 degrees."},
          {"shading", choice(mesh.shading, "phong gouraud"), "Lighting at each pixel, or at each vertex."},
          {"draw", choice(mesh.draw, "solid wireframe points"), "Draws faces, edges or vertices."},
          {"line_width", number(mesh.line_width, kStrokeWidth), "In pixels."},
          {"point_size", number(mesh.point_size, kStrokeWidth), "In pixels."},
          {"cull", choice(mesh.cull, "none back front"),
           "The faces to leave out. Default: none, or back for a single-sided glTF material."},
          {"front_face", choice(mesh.front_face, "ccw cw"), "The winding of a front face."},
          {"spin", object("spin", mesh.spin, spin_keys), "Turns the mesh in place over a sequence."},
          {"orbit", object("orbit", mesh.orbit, orbit_keys), "Carries it round an axis over a sequence."},
          {"children", children_of(mesh), "Meshes that are placed relative to this one."},
      },
      rules_of(mesh)};
}

Section ground_keys(Ground& ground) {
  return {{
              {"material", material_choice(ground.material), "A name from materials, or a material."},
              {"shadow_only", flag(ground.shadow_only), "Draws nothing but the shadows that fall on it."},
              {"opacity", number(ground.opacity, kShare), "Of a full shadow, under shadow_only."},
          },
          rules_of(ground)};
}

// ---- Animation and tests

Section turntable_keys(Turntable& turntable) {
  return {{
      {"turns", number(turntable.turns), "How many turns the whole sequence makes."},
      {"mode", choice(turntable.mode, "camera object"),
       "Whether the camera circles the scene, or the meshes turn under fixed lights."},
  }};
}

Section track_keys(Track& track) {
  return {{
      {"set", TrackPath{&track}, "The path of a number, vector or colour, as for --set.", {.required = true}},
      {"ease", choice(track.ease, "linear smooth sine step"), "How the value moves from key to key."},
      {"keys", Keyframes{&track}, "[frame, value] pairs. The first and last hold.", {.required = true}},
  }};
}

Section animation_keys(Animation& animation) {
  return {
      {
          {"frames", whole(animation.frames, {.min = 1, .max = limits::kFrames, .max_is_limit = true}),
           "The length. If it is left out, tracks run to their last key and a turntable takes 120."},
          {"fps", number(animation.fps, {.min = 0, .max = 1000, .open_min = true}),
           "Frames a second, for video."},
          {"turntable", object("turntable", animation.turntable, turntable_keys),
           "Shows the scene from all sides."},
          {"tracks", list(animation.tracks, [](Track& item) { return object("track", item, track_keys); }),
           "Values that change from keyframe to keyframe."},
      },
      rules_of(animation)};
}

Section test_keys(TestThresholds& test) {
  const auto set_count = [&test](std::span<const double> count) {
    test.max_pixels = std::to_string(static_cast<int>(count[0]));
  };
  return {{
              {"tolerance", whole(test.tolerance, {.min = 0, .max = 255}),
               "By how many levels a pixel may differ and still match."},
              {"max_pixels",
               Either{{Numbers{Form::whole, kCount, set_count, unset<std::vector<double>>},
                       Text{[&test](const std::string& share) { test.max_pixels = share; }}}},
               R"(How many pixels may fail to match: a count, or a share such as "0.5%".)"},
          },
          rules_of(test)};
}

Either background_of(Output& output) {
  return {{color(output.background), Choice{"transparent", [&output](size_t) { output.background.reset(); },
                                            unset<std::optional<size_t>>}}};
}

Numbers samples_of(Output& output) {
  static constexpr std::array kSampleCounts{1, 4, 16, 64};
  Numbers field = whole(output.samples, {});
  field.allowed = kSampleCounts;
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

Section output_keys(Output& output) {
  return {{
              {"width", whole(output.width, kImageSide), "In pixels."},
              {"height", whole(output.height, kImageSide), "In pixels."},
              {"samples", samples_of(output), "Samples a pixel. 16 and 64 also shade on a finer grid."},
              // Comes before any colour, because it decides what a hexadecimal one means.
              {"color_space", choice(output.color_space, "srgb raw"),
               "srgb decodes colours, lights in linear and encodes. raw converts nothing."},
              {"background",
               background_of(output),
               "Written exactly, never tone-mapped. transparent hides the sky too.",
               {.shown_default = R"("#20242b")"}},
              {"exposure", number(output.exposure, {.min = -64, .max = 64}), "In stops."},
              {"tone_map",
               choice(output.tone_map, "none neutral aces"),
               "none clamps, neutral is Khronos PBR Neutral, and aces is Hill's fit of ACES.",
               {.shown_default = R"("none")"}},
          },
          rules_of(output)};
}

Section camera_keys(Camera& camera) {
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
           "From the target. Default: as near as shows everything, in every frame."},
          {"margin", number(camera.margin, {.min = 0, .max = 0.5, .open_max = true}),
           "The share of the image that framing leaves free at each side."},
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
          {"from_file",
           file_camera_of(camera),
           "The index or name of a camera in the scene's first glTF.",
           {.excludes = "position target azimuth elevation distance"}},
      },
      rules_of(camera)};
}

Section light_keys(SceneLight& light) {
  return {
      {
          {"name", text(light.name), "Names the light in --set and in tracks."},
          {"type", choice(light.type, "directional point spot"), "The kind of light."},
          {"attach", choice(light.attach, "world camera"),
           "camera gives places and directions in the camera's frame, which looks down -Z."},
          {"color", color(light.color), "The light's colour."},
          {"specular_color", color(light.specular_color), "The colour of its highlights. Default: color."},
          {"intensity", number(light.intensity, kNotNegative), "Multiplies both colours."},
          {"shadows", flag(light.shadows), "Whether meshes block it."},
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

Section environment_keys(Environment& environment) {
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
              {"preset", choice(environment.preset, "studio"),
               "A built-in environment. Default: studio, if there is no file, faces or color."},
              {"intensity", number(environment.intensity, kNotNegative), "Multiplies its light."},
              {"rotation", number(environment.rotation), "Degrees about +Y."},
              {"visible", flag(environment.visible), "Whether it is drawn as the sky."},
              {"blur", number(environment.blur, kShare), "Blurs the sky, but not the light or reflections."},
          },
          rules_of(environment)};
}

// Keys are read in this order, so a key may depend on those above it.
Section scene_keys(Scene& scene) {
  const auto light = [](SceneLight& item) { return object("light", item, light_keys); };
  return {{
      {"version",
       Numbers{Form::whole,
               {.min = 1, .max = kSceneVersion},
               [](std::span<const double>) {},
               [] { return std::vector<double>{kSceneVersion}; }},
       "The version of the scene format."},
      {"output", object("output", scene.output, output_keys), "The image."},
      {"camera", object("camera", scene.camera, camera_keys),
       "The view. Default: one that shows everything."},
      {"ambient", color(scene.ambient), "Light that reaches every surface alike.", {.shown_default = "0"}},
      {"environment", object("environment", scene.environment, environment_keys),
       "The sky. It lights pbr materials, and mirrors and glass see it."},
      {"materials", material_library(scene.materials), "Materials by name."},
      {"meshes", mesh_list(scene.meshes), "What is drawn."},
      {"ground", object("ground", scene.ground, ground_keys), "A floor under the scene's lowest point."},
      {"lights", list(scene.lights, light, 0, limits::kLights),
       "With none of lights, ambient and environment, the built-in studio lights the scene."},
      {"animation", object("animation", scene.animation, animation_keys), "Makes the output a sequence."},
      {"test", object("test", scene.test, test_keys), "This scene's own thresholds for `diorama test`."},
  }};
}

}  // namespace diorama
