// Framing of sequences that are too long to look at every frame.
#include <gtest/gtest.h>

#include "assets/asset_cache.h"
#include "prepare/prepared_scene.h"
#include "prepare/survey.h"
#include "scene/json/reader.h"

namespace diorama {
namespace {

Scene read_cube(const std::string& mesh_keys, const std::string& animation_keys) {
  FileAccess files;
  Diagnostics warnings;
  const std::string text =
      R"({"meshes": [{"shape": "cube", )" + mesh_keys + R"(}], "animation": {)" + animation_keys + "}}";
  return read_scene(to_bytes(text), "scene.json", ".", {}, files, warnings);
}

Camera camera_for_cube(const std::string& mesh_keys, const std::string& animation_keys) {
  FileAccess files;
  Diagnostics warnings;
  AssetCache cache(files);
  return prepare_scene(read_cube(mesh_keys, animation_keys), cache, warnings).scene.camera;
}

void expect_alike(const Camera& camera, const Camera& expected) {
  EXPECT_NEAR(camera.distance.value() / expected.distance.value(), 1, 0.005);
  EXPECT_LT(glm::distance(camera.target.value(), expected.target.value()), 0.005 * expected.distance.value());
}

TEST(Survey, SeesAnOrbitThatKeepsInStepWithIt) {
  const auto orbit = [](int turns, int frames) {
    return camera_for_cube(R"("position": [9, 0, 0], "orbit": {"turns": )" + std::to_string(turns) + "}",
                           R"("frames": )" + std::to_string(frames));
  };
  expect_alike(orbit(720, 1440), orbit(1, 2));
  expect_alike(orbit(360, 7200), orbit(1, 20));
  expect_alike(orbit(-1440, 720'000), orbit(1, 500));
}

TEST(Survey, SeesEverySideOfAFastTurntableAndOfAFastTrack) {
  const std::string rod = R"("scale": [9, 1, 1])";
  const Camera turning = camera_for_cube(rod, R"("frames": 100, "turntable": {})");
  expect_alike(camera_for_cube(rod, R"("frames": 72000, "turntable": {"turns": 720})"), turning);
  for (const std::string path : {"camera.azimuth", "meshes.0.rotation.y"}) {
    const std::string track = R"("frames": 72000, "tracks": [{"set": ")" + path + R"(", "keys": )";
    expect_alike(camera_for_cube(rod, track + "[[0, 0], [72000, 259200]]}]"), turning);
    expect_alike(camera_for_cube(rod, track + "[[100, 0], [200, 360]]}]"), turning);
  }
}

TEST(Survey, SeesAStepBetweenTwoFrames) {
  const Camera camera = camera_for_cube(R"("scale": 1)", R"("frames": 72000, "tracks": [
      {"set": "meshes.0.position.x", "ease": "step", "keys": [[0, 0], [10.5, 8], [20, 0]]}])");
  EXPECT_EQ(camera.target.value().x, 4);
}

TEST(Survey, KeepsToEvenStepsWhereTheyAreEnough) {
  EXPECT_EQ(
      surveyed_frames(read_cube(R"("spin": {"turns": 4})", R"("frames": 7200, "turntable": {})")).size(),
      721);
  EXPECT_EQ(surveyed_frames(read_cube(R"("spin": {"turns": 37})", R"("frames": 7200)")).size(), 721);
  EXPECT_LT(surveyed_frames(read_cube(R"("spin": {"turns": 720})", R"("frames": 1000000)")).size(), 4000);
}

}  // namespace
}  // namespace diorama
