#include "scene/animation.h"

#include <fmt/core.h>

#include <cmath>
#include <numbers>

#include "base/geometry.h"
#include "scene/hierarchy.h"
#include "scene/json/material_edits.h"
#include "scene/json/starter.h"
#include "scene/scene_fixture.h"
#include "scene/studio.h"

namespace diorama::test {
namespace {

using glm::dvec3;
using testing::HasSubstr;
using Motion = SceneFixture;
using Starter = SceneFixture;

std::string with_tracks(const std::string& tracks) {
  return R"({"camera": {"position": [0, 0, 5]}, "materials": {"clay": {"ramp": {"colors": [0, 1]}}},
    "meshes": [{"name": "arm", "material": "clay", "children": [{"name": "hand", "shape": "cube"}]}],
    "lights": [{"name": "sun", "type": "directional"}], "animation": {"tracks": [)" +
         tracks + "]}}";
}

TEST_F(Motion, EasesBetweenKeysAndHoldsOutsideThem) {
  const std::vector<std::pair<std::string, double>> shares_at_a_quarter{
      {"linear", 0.25}, {"smooth", 0.15625}, {"sine", (1 - std::cos(std::numbers::pi / 4)) / 2}, {"step", 0}};
  for (const auto& [ease, share] : shares_at_a_quarter) {
    const Scene scene =
        read(with_tracks(R"({"set": "camera.yaw", "keys": [[6, 30], [2, 10]], "ease": ")" + ease + "\"}"));
    EXPECT_EQ(scene.animation.value_or(Animation()).frames, 7);
    EXPECT_EQ(apply_tracks(scene, 0).camera.yaw, 10) << ease;
    EXPECT_NEAR(apply_tracks(scene, 3).camera.yaw, 10 + 20 * share, 1e-12) << ease;
    EXPECT_EQ(apply_tracks(scene, 6).camera.yaw, 30) << ease;
    EXPECT_EQ(apply_tracks(scene, 99).camera.yaw, 30) << ease;
  }
}

TEST_F(Motion, TracksReachEveryKindOfValueWrittenOrNot) {
  const Scene scene = apply_tracks(read(with_tracks(R"(
      {"set": "camera.fov", "keys": [[0, 20], [2, 40]]},
      {"set": "camera.position.x", "keys": [[0, 0], [2, 4]]},
      {"set": "meshes.arm.children.hand.scale", "keys": [[0, 1], [2, [3, 5, 7]]]},
      {"set": "meshes.0.children.0.material.opacity", "keys": [[0, 1], [2, 0]]},
      {"set": "meshes.arm.rotation.angle", "keys": [[0, 0], [2, 90]]},
      {"set": "materials.clay.ramp.colors.1", "keys": [[0, "#f00"], [2, "#00f"]]},
      {"set": "lights.sun.direction", "keys": [[0, [1, 0, 0]], [2, [-1, 0, 0]]]},
      {"set": "environment.color", "keys": [[0, 0], [2, 1]]})")),
                                   1);
  EXPECT_EQ(scene.camera.fov, 30);
  EXPECT_EQ(scene.camera.position, dvec3(2, 0, 5));
  const SceneMesh& hand = scene.meshes[0].children[0];
  EXPECT_EQ(hand.scale, dvec3(2, 3, 4));
  const MeshNode node = flatten_meshes(scene).at(1);
  const Material faded = with_edits(*node.material, node.material_tracks);
  EXPECT_EQ(faded.opacity, 0.5);
  EXPECT_TRUE(faded.ramp) << "it keeps the rest of its parent's material";
  EXPECT_EQ(std::get<AxisAngle>(scene.meshes[0].rotation).angle, 45);
  EXPECT_TRUE(near(scene.materials[0].ramp.value_or(Ramp()).colors.at(1), {0.5, 0, 0.5}));
  EXPECT_EQ(scene.lights.value_or(std::vector<SceneLight>()).at(0).direction, dvec3(1, 0, 0));
  EXPECT_TRUE(scene.environment && scene.environment->color == Color(0.5) && !scene.environment->preset);
}

TEST_F(Motion, NamesEachBadTrack) {
  const std::vector<std::pair<std::string, std::string_view>> cases{
      {R"("set": "camera.fvo", "keys": [[0, 1]])", R"(did you mean "fov"?)"},
      {R"("set": "meshes.leg.scale", "keys": [[0, 1]])", R"(unknown name "leg")"},
      {R"("set": "meshes.arm.visible", "keys": [[0, 1]])", "needs a number, vector or colour"},
      {R"("set": "output.width", "keys": [[0, 1]])", "a track can only set"},
      {R"("set": "meshes.arm.material.color", "keys": [[0, 1]])", "set materials.clay.color"},
      {R"("set": "camera.azimuth", "keys": [[0, 1]])", R"(contradicts the scene's "position")"},
      {R"("set": "lights.sun.range", "keys": [[0, 1]])", R"(only for the type "point" or "spot")"},
      {R"("set": "camera.target.x", "keys": [[0, 1]])", "must give camera.target"},
      {R"("set": "camera.fov", "keys": [[0, 200]])", "tracks.0.keys.0: must be below 180"},
      {R"("set": "camera.move", "keys": [[0, 1]])", "expected a list of 3 numbers"},
      {R"("set": "camera.fov", "keys": [[0, 1], [0, 2]])", "two keys are at frame 0"},
      {R"("set": "camera.fov", "keys": [[2000000, 1]])", "past the limit of 1000000 frames"},
      {R"("set": "camera.fov", "keys": [5])", "expected [frame, value], not 5"},
      {R"("set": "camera.fov", "keys": [])", "expected a list of [frame, value] pairs"},
      {R"("keys": [[0, 1]])", R"(needs the key "set")"},
  };
  for (const auto& [track, message] : cases) {
    EXPECT_THAT(errors(with_tracks("{" + track + "}")), HasSubstr(message));
  }
}

TEST_F(Motion, TracksKeepTheRulesOfWrittenValues) {
  struct Case {
    std::string_view scene, tracks, message;
  };
  constexpr std::string_view kRamp = R"("materials": {"m": {"ramp": {"colors": [0, 1], "to": 2}}})";
  const std::vector<Case> cases{
      {R"("camera": {"far": 5})", R"({"set": "camera.near", "keys": [[0, 1], [9, 6]]})",
       "error: animation.tracks.0.set: at frame 8, camera.near: must be less than far"},
      {R"("camera": {"near": 5})", R"({"set": "camera.far", "keys": [[0, 9], [1, 4]]})", "error: animation"},
      {R"("camera": {})",  // right at every key, and wrong between them
       R"({"set": "camera.near", "keys": [[0, 1], [40, 101]]},
          {"set": "camera.far", "keys": [[0, 2], [40, 102]], "ease": "smooth"})",
       "at frame 1, camera.near"},
      {R"("camera": {"target": [0, 0, 0]})",
       R"({"set": "camera.position", "keys": [[0, [0, 0, 1]], [1, [0, 0, 0]]]})",
       "at frame 1, camera.position: the camera is at its target"},
      {R"("materials": {"m": {}})", R"({"set": "materials.m.ramp.from", "keys": [[0, 1]]})",
       R"(error: animation.tracks.0.set: the scene must give materials.m.ramp first, with its "colors")"},
      {R"("meshes": [{"shape": "cube"}])", R"({"set": "meshes.0.material.ramp.to", "keys": [[0, 1]]})",
       "must give meshes.0.material.ramp first"},
      {R"("meshes": [{"matrix": [1,0,0,0, 0,1,0,0, 0,0,1,0, 0,0,0,1]}])",
       R"({"set": "meshes.0.matrix.3", "keys": [[0, 0], [1, 1]]})", "column by column"},
      {kRamp, R"({"set": "materials.m.ramp.from", "keys": [[0, 0], [1, 2]]})", "warning: animation"},
      {R"("camera": {})", R"({"set": "camera.near", "keys": [[0, 0], [1, 2]]})", "warning: animation"},
      {R"("lights": [{"type": "spot"}])", R"({"set": "lights.0.inner_angle", "keys": [[0, 0], [1, 40]]})",
       "warning: animation.tracks.0.set: at frame 1, lights.0.inner_angle: must not be more"},
      {R"("camera": {})", R"({"set": "camera.height", "keys": [[0, 1]]})", "has no effect unless projection"},
      {R"("camera": {"from_file": 0})", R"({"set": "camera.azimuth", "keys": [[0, 1]]})", "contradicts"},
      {R"("environment": {"file": "a.png"})", R"({"set": "environment.color", "keys": [[0, 1]]})",
       "contradicts"},
      {R"("meshes": [{"rotation": [0, 9, 0]}])", R"({"set": "meshes.0.rotation.angle", "keys": [[0, 1]]})",
       "replaces the list"},
      {R"("camera": {})",
       R"({"set": "camera.move.x", "keys": [[0, 1]]}, {"set": "camera.move", "keys": [[0, [1, 1, 1]]]})",
       "tracks.0.set: has no effect, because track 1"},
      // These are sound.
      {kRamp, R"({"set": "materials.m.ramp.from", "keys": [[0, 0], [1, 1]]})", ""},
      {R"("camera": {"azimuth": 9})", R"({"set": "camera.position", "keys": [[0, [1, 1, 1]]]})", ""},
      {R"("lights": [{"type": "spot"}])", R"({"set": "lights.0.outer_angle", "keys": [[0, 30], [1, 5]]})",
       ""},
      {R"("camera": {})",
       R"({"set": "camera.near", "keys": [[0, 1], [9, 10]]}, {"set": "camera.far", "keys": [[0, 2], [9, 11]]})",
       ""},
  };
  for (const auto& [scene, tracks, message] : cases) {
    std::string found = errors(fmt::format(R"({{{}, "animation": {{"tracks": [{}]}}}})", scene, tracks));
    for (const Diagnostic& warning : warnings) found += to_string(warning);
    EXPECT_THAT(found, HasSubstr(message)) << tracks;
    EXPECT_EQ(found.empty(), message.empty()) << found;
  }
}

TEST_F(Motion, AFrameSharesItsScenesKeyframes) {
  const Scene scene = read(with_tracks(R"({"set": "camera.yaw", "keys": [[0, 1]]})"));
  EXPECT_EQ(apply_tracks(scene, 0).animation.value_or(Animation()).tracks.at(0).keys,
            scene.animation.value_or(Animation()).tracks.at(0).keys);
}

TEST_F(Motion, TransformsApplyInTheirOrder) {
  struct Case {
    std::string keys;
    dvec3 expected;  // where (1, 2, 3) is a quarter of the way through the sequence
  };
  const std::vector<Case> cases{
      {R"("scale": [2, 1, 1], "rotation": [0, 0, 90], "position": [10, 0, 0])", {8, 2, 3}},
      {R"("rotation": [90, 90, 90])", {3, 2, -1}},
      {R"("rotation": {"axis": [2, 2, 2], "angle": 120})", {3, 1, 2}},
      {R"("matrix": [0,1,0,0, -1,0,0,0, 0,0,1,0, 5,6,7,1])", {3, 7, 10}},
      {R"("spin": {}, "rotation": [90, 0, 0], "position": [10, 0, 0])", {12, -3, -1}},
      {R"("spin": {"turns": 2}, "matrix": [1,0,0,0, 0,1,0,0, 0,0,1,0, 5,0,0,1])", {4, 2, -3}},
      {R"("orbit": {"center": [1, 0, 0]}, "position": [10, 0, 0])", {4, 2, -10}},
  };
  for (const auto& [keys, expected] : cases) {
    const SceneMesh mesh = read(R"({"meshes": [{)" + keys + "}]}").meshes.at(0);
    EXPECT_TRUE(near(transform_point(local_transform(mesh, 0.25), {1, 2, 3}), expected)) << keys;
  }
}

TEST_F(Motion, AnOrbitingLightTurnsOrKeepsItsAim) {
  const auto lights = read(R"({"lights": [
      {"type": "directional", "direction": [1, -1, 0], "orbit": {"center": [9, 9, 9]}},
      {"type": "spot", "position": [2, 1, 0], "target": [1, 0, 0], "orbit": {}}]})")
                          .lights.value_or(std::vector<SceneLight>());
  EXPECT_TRUE(near(light_at(lights.at(0), 0.25).direction, {0, -1, -1}));
  EXPECT_TRUE(near(light_at(lights.at(1), 0.25).position, {0, 1, -2}));
  EXPECT_TRUE(near(light_at(lights.at(1), 0.25).direction, {1, -1, 2}));
}

TEST_F(Starter, ReadsBackToTheBit) {
  Scene scene = read(R"({"output": {"tone_map": "neutral"}})");
  add_studio(scene, false);
  scene.camera.target = dvec3(0.1 + 0.2, -0.0, 1e7 / 3);
  scene.camera.distance = 1e-6 / 7;
  const std::string text = starter_scene(scene, "a.obj");
  const Scene again = read(text);
  EXPECT_TRUE(warnings.empty()) << text;
  EXPECT_EQ(again.camera.target, scene.camera.target);
  EXPECT_TRUE(std::signbit(again.camera.target.value_or(dvec3()).y));
  EXPECT_EQ(again.camera.distance, scene.camera.distance);
  EXPECT_EQ(again.output.background, scene.output.background);
  EXPECT_EQ(again.output.tone_map, ToneMap::neutral);
  EXPECT_EQ(again.ambient, scene.ambient);
  EXPECT_TRUE(again.environment && again.environment->preset && !again.environment->visible);
  EXPECT_EQ(again.meshes.at(0).file, folder / "a.obj");
  const auto lights = again.lights.value_or(std::vector<SceneLight>());
  const auto studio = scene.lights.value_or(std::vector<SceneLight>());
  ASSERT_EQ(lights.size(), 3U);
  for (size_t index = 0; index < lights.size(); ++index) {
    EXPECT_EQ(lights[index].name, studio[index].name);
    EXPECT_EQ(lights[index].attach, Attach::camera);
    EXPECT_EQ(lights[index].direction, studio[index].direction);
    EXPECT_EQ(lights[index].color * lights[index].intensity, studio[index].color * studio[index].intensity);
  }
}

}  // namespace
}  // namespace diorama::test
