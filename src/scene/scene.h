// A scene file as plain, validated data. docs/scene.md describes each key. Angles are in degrees.
#pragma once

#include <filesystem>
#include <glm/glm.hpp>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <variant>
#include <vector>

#include "base/error.h"
#include "geometry/shapes.h"
#include "model/model.h"
#include "scene/pixel_allowance.h"

namespace diorama {

constexpr int kSceneVersion = 1;

enum class ToneMap { none, neutral, aces };
enum class ColorSpace { srgb, raw };

struct Output {
  int width = 1280;
  int height = 720;
  int samples = 4;
  std::optional<Color> background{};         // none: transparent. The reader sets the default, #20242b.
  std::optional<Color> background_bottom{};  // makes it a gradient, with `background` at the top
  int anisotropy = 1;
  double exposure = 0;
  std::optional<ToneMap> tone_map{};  // default: none, or neutral for a bare model with pbr materials
  ColorSpace color_space = ColorSpace::srgb;

  // For the trace backend.
  int paths = 32;
  int bounces = 8;
  bool denoise = true;
  int seed = 0;
};

// Picks one of a file's cameras, variants or clips.
using NameOrIndex = std::variant<int, std::string>;

enum class Projection { perspective, orthographic };

enum class StrayPolicy { automatic, ignore, frame };  // see prepare/strays.h

// A pinhole's focal lengths and principal point, in pixels, as in OpenCV.
struct Intrinsics {
  double fx = 1;
  std::optional<double> fy{}, cx{}, cy{};
  std::optional<glm::ivec2> size{};  // of the image that they were measured on, if that is not the output
};

enum class CameraAxes { opengl, opencv };

struct Camera {
  Location where{};
  std::optional<glm::dvec3> position{}, target{};
  double azimuth = 30;
  double elevation = 20;
  std::optional<double> distance{};
  double margin = 0.05;  // share of the image left free at each side
  StrayPolicy strays = StrayPolicy::automatic;
  glm::dvec3 move{0};
  bool keep_target = false;
  double yaw = 0;
  double pitch = 0;
  double roll = 0;
  glm::dvec3 up{0, 1, 0};
  Projection projection = Projection::perspective;
  std::optional<double> height{};
  std::optional<double> fov{}, fov_x{};  // with neither, fov is 45
  std::optional<double> near{}, far{};
  double aperture = 0;  // the diameter of the lens
  std::optional<double> focus{};
  std::optional<NameOrIndex> from_file{};
  std::optional<Intrinsics> intrinsics{};
  std::optional<glm::dmat4> pose{};  // camera-to-world
  CameraAxes axes = CameraAxes::opengl;
};

// Some of a camera's keys, to be laid over the scene's: see views.h.
struct SceneView {
  std::string name{};
  Camera camera{};
  std::vector<std::string_view> given{};  // the keys of `camera` that count
  double turn = 0;                        // then carries the camera round its target, as a turntable does
  std::optional<glm::ivec2> size{};       // replaces the output's
};

// Turning about an axis through `center`, over the whole sequence.
struct Turning {
  glm::dvec3 center{0};
  glm::dvec3 axis{0, 1, 0};
  double turns = 1;
};

struct AxisAngle {
  glm::dvec3 axis{0, 1, 0};
  double angle = 0;
};

enum class Normals { automatic, smooth, flat };
enum class Shading { phong, gouraud };

enum class PointShape { square, round };

enum class Cull { none, back, front };
enum class FrontFace { ccw, cw };

// The name of one of Scene::materials, or a material written in place.
using MaterialChoice = std::variant<std::string, Material>;

// Some keys of a material, to be laid over another. scene/json/material_edits.h fills and applies it.
struct MaterialEdit {
  static constexpr std::string_view kEveryMaterial = "*";

  Location where{};  // empty if only a track names it
  std::string name{};
  Material values{};
  std::map<std::string, uint32_t, std::less<>> given{};  // keys of `values`, with a bit for each number
};

// Children follow their parent's transform, spin, orbit and `visible`, but not its `up` and `fit`.
// They take its material, unless they have their own.
struct SceneMesh {
  Location where{};
  std::string name{};
  std::filesystem::path file{};  // found by FileAccess::find; empty for a shape or a group
  std::optional<Shape> shape{};
  std::optional<MaterialChoice> material{};
  std::vector<MaterialEdit> material_tracks{};  // one, if there are tracks on a `material` that is not given
  std::vector<MaterialEdit> edits{};
  std::optional<NameOrIndex> variant{};
  std::vector<std::string> hidden_parts{};
  bool file_lights = true;
  std::optional<NameOrIndex> clip{};
  double time = 0;  // seconds into the clip at frame 0
  std::optional<UpAxis> up{};
  std::optional<double> fit{};
  glm::dvec3 scale{1};
  std::variant<glm::dvec3, AxisAngle> rotation{glm::dvec3(0)};
  glm::dvec3 position{0};
  std::optional<glm::dmat4> matrix{};  // affine
  bool visible = true;
  bool cast_shadows = true;
  Normals normals = Normals::automatic;
  Shading shading = Shading::phong;
  DrawMode draw = DrawMode::solid;
  double line_width = 1;
  double point_size = 1;
  bool sizes_points = false;  // by their spacing, in place of point_size
  PointShape point_shape = PointShape::square;
  double depth_shading = 0;
  std::optional<Cull> cull{};
  FrontFace front_face = FrontFace::ccw;
  std::optional<Turning> spin{}, orbit{};
  std::vector<SceneMesh> children{};
};

enum class Attach { world, camera };

struct SceneLight : Light {
  Location where{};
  std::optional<glm::dvec3> target{};  // replaces `direction`
  Attach attach = Attach::world;
  std::optional<Turning> orbit{};
};

enum class EnvironmentPreset { studio, softbox };

// Exactly one of file, faces, color and preset is set.
struct Environment {
  Location where{};
  std::filesystem::path file{};                // an image, or a folder of cube faces
  std::vector<std::filesystem::path> faces{};  // +X -X +Y -Y +Z -Z
  std::optional<Color> color{};
  std::optional<EnvironmentPreset> preset{};
  double intensity = 1;
  double rotation = 0;
  Attach attach = Attach::world;
  bool visible = true;
  double blur = 0;  // 0 to 1: the sky as a surface of this roughness reflects it

  // The default lights are complete without a preset.
  bool lights_phong() const { return !preset; }
};

struct Ground {
  std::optional<MaterialChoice> material{};
  bool shadow_only = false;
  double opacity = 0.5;         // of a full shadow, under shadow_only
  bool contact_shadow = false;  // only with shadow_only
};

struct OcclusionKeys {
  double strength = 1;
  double bounce = 0.6;
  double detail = 1;
};

struct FeatureLineKeys {
  double width = 1.5;  // in pixels
  Color color{0.03};
  double crease_angle = 30;
  bool outlines = true;
};

// Changes to every material.
struct Surfaces {
  bool phong_as_pbr = false;
  bool unlit_if_colored = false;
  bool vertex_colors = true;
  bool dark_lines = false;
};

// The reader has already written a look's keys into the scene: see scene/json/looks.h.
enum class Look { none, product, technical, clay, scan };

enum class TurntableMode { camera, object };

struct Turntable {
  double turns = 1;
  TurntableMode mode = TurntableMode::camera;
};

enum class Ease { linear, smooth, sine, step };

struct Keyframe {
  double frame = 0;
  std::vector<double> value{};
};

struct Track {
  std::string path{};  // the reader names each list item and material by its index
  // In order of frame. Shared, because each frame has its own copy of the scene.
  std::shared_ptr<const std::vector<Keyframe>> keys = std::make_shared<std::vector<Keyframe>>();
  Ease ease = Ease::linear;
};

struct Animation {
  int frames = 1;
  bool has_stated_frames = false;  // else the meshes' clips may give them, once their files are read
  double fps = 30;
  std::optional<Turntable> turntable{};
  std::vector<Track> tracks{};
};

// What is not given is 0.
struct Thresholds {
  std::optional<int> tolerance{};
  std::optional<PixelAllowance> max_pixels{};
};

struct Scene {
  std::string source{};     // the file's name, for messages
  bool bare_model = false;  // the input was a model file
  bool is_traced = false;   // the trace backend is to draw it
  Look look = Look::none;
  Output output{};
  Camera camera{};
  std::vector<SceneView> views{};
  std::optional<Color> ambient{};
  std::optional<Environment> environment{};
  std::vector<Material> materials{};                // each has a name
  std::vector<std::string> overridden_materials{};  // the names of those that the command line sets
  std::vector<SceneMesh> meshes{};
  std::optional<std::vector<SceneLight>> lights{};  // an empty list turns the studio off
  std::optional<Ground> ground{};
  std::optional<OcclusionKeys> occlusion{};
  std::optional<FeatureLineKeys> feature_lines{};
  Surfaces surfaces{};
  std::optional<Animation> animation{};  // makes the output a sequence
  Thresholds test{};
};

}  // namespace diorama
