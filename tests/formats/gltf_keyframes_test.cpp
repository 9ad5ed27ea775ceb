// Channels against the equations of the glTF specification's Appendix C, written out again with libm.
#include <cmath>
#include <numbers>
#include <random>

#include "formats/gltf_clip_fixture.h"

namespace diorama::test {
namespace {

using glm::dvec3;
using glm::dvec4;

Floats random_floats(size_t count, unsigned seed) {
  std::mt19937 random(seed);
  Floats numbers(count);
  for (float& number : numbers) number = static_cast<float>(random() % 2001) / 1000 - 1;
  return numbers;
}

dvec4 item(const Floats& numbers, size_t index, int components) {
  dvec4 value(0);
  for (int k = 0; k < components; ++k) value[k] = numbers[index * components + k];
  return value;
}

dvec4 spline(const Floats& numbers, int components, size_t k, double t, double duration) {
  return (2 * t * t * t - 3 * t * t + 1) * item(numbers, 3 * k + 1, components) +
         duration * (t * t * t - 2 * t * t + t) * item(numbers, 3 * k + 2, components) +
         (-2 * t * t * t + 3 * t * t) * item(numbers, 3 * k + 4, components) +
         duration * (t * t * t - t * t) * item(numbers, 3 * k + 3, components);
}

Points turned_triangle(const dvec4& quaternion) {
  const dvec4 q = glm::normalize(quaternion);
  Points points = kTriangle;
  for (dvec3& p : points) p += 2.0 * glm::cross(dvec3(q), glm::cross(dvec3(q), p) + q.w * p);
  return points;
}

const Floats kTimes{0.5, 1, 3};

// Calls check(key, share of the way to the next, seconds between them, time).
template <class Check>
void between_keys(const Check& check) {
  for (size_t k = 0; k + 1 < kTimes.size(); ++k) {
    const double duration = kTimes[k + 1] - kTimes[k];
    for (const double t : {0.0, 0.1, 0.5, 0.93}) check(k, t, duration, kTimes[k] + t * duration);
  }
}

TEST_F(GltfClip, StepAndLinearKeysHoldBeforeTheFirstAndAfterTheLast) {
  const Floats places = random_floats(9, 1);
  animate(0, "translation", kTimes, places);
  animate(0, "scale", kTimes, {1, 1, 1, 2, 1, 1, 3, 1, 1}, "STEP");
  const Model model = load_rigged(animated());
  const auto expect_at = [&](double time, const dvec3& place, double scale) {
    expect_corners(posed(model, time), {place, place + dvec3(2 * scale, 0, 0), place + dvec3(0, 1, 0)},
                   1e-12);
  };
  between_keys([&](size_t k, double t, double /*duration*/, double time) {
    expect_at(time, (1 - t) * item(places, k, 3) + t * item(places, k + 1, 3), k + 1.0);
  });
  expect_at(0, item(places, 0, 3), 1);
  expect_at(7, item(places, 2, 3), 3);
}

TEST_F(GltfClip, RotationsAreSphericalAndTakeTheShortWay) {
  Floats turns = random_floats(12, 2);
  if (glm::dot(item(turns, 0, 4), item(turns, 1, 4)) > 0) {
    for (int k = 0; k < 4; ++k) turns[k] *= -1;
  }
  animate(0, "rotation", kTimes, turns);
  const Model model = load_rigged(animated());
  between_keys([&](size_t k, double t, double /*duration*/, double time) {
    const dvec4 from = glm::normalize(item(turns, k, 4));
    const dvec4 to = glm::normalize(item(turns, k + 1, 4));
    const double a = std::acos(std::abs(glm::dot(from, to)));
    const double s = glm::dot(from, to) < 0 ? -1 : 1;
    expect_corners(posed(model, time),
                   turned_triangle((std::sin(a * (1 - t)) * from + s * std::sin(a * t) * to) / std::sin(a)),
                   1e-12);
  });
}

TEST_F(GltfClip, RotationsMayBeEqualOppositeOrQuantized) {
  const int input = add_floats({0, 1, 2, 3}, 1);
  const std::array<int16_t, 16> turns{0, 0, 0, 32767, 0, 0, 0, 32767, 0, 0, 0, -32767, 0, 0, 32767, 0};
  add(pack(turns), kShort, "VEC4", 4, R"(, "normalized": true)");
  add_channel(R"("node": 0, "path": "rotation")", input, last_accessor());
  const Model model = load_rigged(animated());
  expect_corners(posed(model, 0.5), kTriangle, 1e-12);
  expect_corners(posed(model, 1.5), kTriangle, 1e-12);
  EXPECT_NEAR(std::abs(corners(posed(model, 2.5))[1].y), 2, 1e-12);  // either way round is as short
}

TEST_F(GltfClip, CubicSplinesScaleTheirTangentsByTheTimeBetweenKeys) {
  const Floats places = random_floats(27, 3);
  const Floats turns = random_floats(36, 4);
  animate(0, "translation", kTimes, places, "CUBICSPLINE");
  animate(0, "rotation", kTimes, turns, "CUBICSPLINE");
  const Model model = load_rigged(animated());
  between_keys([&](size_t k, double t, double duration, double time) {
    Points expected = turned_triangle(spline(turns, 4, k, t, duration));
    for (dvec3& point : expected) point += dvec3(spline(places, 3, k, t, duration));
    expect_corners(posed(model, time), expected, 1e-12);
  });
  EXPECT_TRUE(near(corners(posed(model, 0))[0], item(places, 1, 3)));
  EXPECT_TRUE(near(corners(posed(model, 9))[0], item(places, 7, 3)));
}

TEST_F(GltfClip, ASplineOfMorphWeightsGroupsAllTargetsWithinAKey) {
  const std::string targets = fmt::format(R"(}}, "targets": [{{"POSITION": {}}}, {{"POSITION": 2}}])",
                                          add_floats({1, 0, 0, 0, 0, 0, 0, 0, 0}, 3));
  add_floats({0, 0, 1, 0, 0, 0, 0, 0, 0}, 3);
  const Floats weights = random_floats(18, 5);
  animate(0, "weights", kTimes, weights, "CUBICSPLINE");
  const Model model = load_rigged(animated(targets));
  between_keys([&](size_t k, double t, double duration, double time) {
    const dvec4 weight = spline(weights, 2, k, t, duration);
    expect_corners(posed(model, time), {{weight.x, 0, weight.y}, kTriangle[1], kTriangle[2]});
  });
}

TEST_F(GltfClip, AFrameReachesAKeyThatFloatsRoundUpAndEqualTimesAreAJump) {
  animate(0, "translation", {0, 0.1F, 0.1F, 0.8F}, {0, 0, 0, 1, 0, 0, 5, 0, 0, 5, 0, 0});
  const Model model = load_rigged(animated());
  ASSERT_GT(0.1F, 3 / 30.0);
  EXPECT_EQ(corners(posed(model, 3 / 30.0))[0].x, 5);
  EXPECT_NEAR(corners(posed(model, 0.05))[0].x, 0.5, 1e-6);
  const double duration = model.clips[0].duration;
  EXPECT_EQ(looped(24 / 30.0, duration), 0);
  EXPECT_NEAR(looped(2.1, duration), 0.5, 1e-6);
  EXPECT_NEAR(looped(-0.1, duration), 0.7, 1e-6);
  EXPECT_EQ(looped(3, 0), 0);
}

TEST_F(GltfClip, ANodeKeepsWhatIsNotAnimatedAndCarriesItsChildrenAndInstances) {
  const int offsets = add_floats({0, 0, 0, 0, 0, 1}, 3);
  animate(1, "translation", {0, 1}, {0, 0, 0, 10, 0, 0});
  for (const char* parent : {R"("rotation": [0, 0, 1, 1], "scale": [-2, 3, 4])",
                             R"("matrix": [0, -2, 0, 0, -3, 0, 0, 0, 0, 0, 4, 0, 7, 7, 7, 1])"}) {
    const Model model =
        load_rigged(animated("}", fmt::format(R"("nodes": [{{"mesh": 0, "translation": [1, 0, 0],
        "extensions": {{"EXT_mesh_gpu_instancing": {{"attributes": {{"TRANSLATION": {}}}}}}}}},
        {{"children": [0], {}}}])",
                                              offsets, parent)));
    expect_corners(posed(model, 0.5),
                   {{5, -2, 0}, {5, -6, 0}, {2, -2, 0}, {5, -2, 4}, {5, -6, 4}, {2, -2, 4}});
  }
}

TEST_F(GltfClip, ClipsThatPlayTogetherLoopOnTheirOwnAndTheLaterWins) {
  animate(0, "translation", {0, 9}, {0, 0, 0, 0, 9, 0});
  animate(0, "scale", {0, 4}, {0, 1, 1, 4, 1, 1});
  end_clip("long");
  animate(0, "translation", {0, 2}, {0, 0, 0, 0, 0, 2});
  end_clip("short");
  const Model model = load_rigged(animated());
  const Pose pose(model, looped_times(model, std::vector<size_t>{0, 1}, 3));
  EXPECT_TRUE(near(transform_point(pose.transform(model.rig->parts[0]), {1, 0, 0}), {3, 0, 1}));
}

TEST_F(GltfClip, LightsAndCamerasFollowTheirNodesAndPointers) {
  const int input = add_floats({0, 2}, 1);
  const auto point_at = [&](const std::string& pointer, const Floats& values) {
    add_channel(
        R"("path": "pointer", "extensions": {"KHR_animation_pointer": {"pointer": ")" + pointer + "\"}}",
        input, add_floats(values, static_cast<int>(values.size()) / 2));
  };
  const std::string spot = "/extensions/KHR_lights_punctual/lights/1/";
  point_at("/nodes/1/translation", {0, 0, 0, 2, 4, 6});
  point_at("/nodes/1/rotation", {0, 0, 0, 1, 0, 1, 0, 0});
  point_at(spot + "color", {1, 1, 1, 0, 0.5, 1});
  point_at(spot + "intensity", {2, 4});
  point_at(spot + "range", {2, 8});
  point_at(spot + "spot/innerConeAngle", {0, 0.5});
  point_at(spot + "spot/outerConeAngle", {0.5, 1});
  point_at("/cameras/0/perspective/yfov", {0.5, 1.5});
  point_at("/cameras/0/perspective/znear", {1, 2});
  point_at("/cameras/1/orthographic/ymag", {1, 2});
  point_at("/cameras/1/orthographic/zfar", {10, 20});
  const Model model = load_rigged(animated("}", R"("nodes": [
      {"mesh": 0, "extensions": {"KHR_lights_punctual": {"light": 0}}},
      {"camera": 0, "scale": [2, 2, 2], "extensions": {"KHR_lights_punctual": {"light": 1}}},
      {"camera": 1, "extensions": {"KHR_lights_punctual": {"light": 1}}}],
      "extensions": {"KHR_lights_punctual": {"lights": [{"type": "point"}, {"type": "spot", "spot": {}}]}},
      "cameras": [{"type": "perspective", "perspective": {"yfov": 1, "znear": 1}},
                  {"type": "orthographic", "orthographic": {"xmag": 1, "ymag": 1, "znear": 0, "zfar": 9}}])"));
  EXPECT_EQ(text_of(model.rig->clips[0].problems), "");
  const Pose pose = pose_at(model, 1);
  EXPECT_EQ(pose.lights()[0].intensity, model.lights[0].intensity);
  EXPECT_TRUE(near(pose.lights()[1].position, {1, 2, 3}));
  EXPECT_TRUE(near(pose.lights()[1].direction, {-1, 0, 0}));
  for (const Light& light : {pose.lights()[1], pose.lights()[2]}) {
    EXPECT_TRUE(near(light.color, {0.5, 0.75, 1}));
    EXPECT_DOUBLE_EQ(light.intensity, 3 / std::numbers::pi);
    EXPECT_EQ(light.range, 5);
    EXPECT_DOUBLE_EQ(light.inner_angle, 0.25 * 180 / std::numbers::pi);
    EXPECT_DOUBLE_EQ(light.outer_angle, 0.75 * 180 / std::numbers::pi);
  }
  EXPECT_TRUE(near(transform_point(pose.cameras()[0].transform, {0, 0, -1}), {0, 2, 3}));
  EXPECT_DOUBLE_EQ(pose.cameras()[0].fov, 180 / std::numbers::pi);
  EXPECT_EQ(pose.cameras()[0].near, 1.5);
  EXPECT_EQ(pose.cameras()[1].height, 3);
  EXPECT_EQ(pose.cameras()[1].far, 15);
}

TEST_F(GltfClip, ADamagedClipSaysWhereAndLeavesTheModelAndOtherClipsAlone) {
  const int times = add_floats({0, 1}, 1);
  const int places = add_floats({0, 0, 0, 1, 1, 1}, 3);
  add_channel(R"("node": 0, "path": "translation")", times, places);
  end_clip("sound");
  std::vector<std::string> expected{""};
  const auto damage = [&](const std::string& target, int input, int output, const std::string& message,
                          const char* interpolation = "LINEAR") {
    add_channel(target, input, output, interpolation);
    end_clip("");
    expected.push_back(replaced(message, "#", fmt::format("animations.{}", expected.size())));
  };
  const std::string moves = R"("node": 0, "path": "translation")";
  damage(moves, add_floats({1, 0.5}, 1), places,
         "error: #.samplers.0.input: times must rise, but key 1 is at 0.5");
  damage(moves, add_floats({0, NAN}, 1), places, "error: #.samplers.0.input: item 1 of accessor 4 is NaN");
  damage(moves, times, add_floats({0, 0, INFINITY, 0, 0, 0}, 3), "error: #.samplers.0.output: item 0 of");
  damage(moves, times, 0, "error: #.samplers.0.output: accessor 0 has 3 items, and 2 keys need 1 each");
  damage(moves, times, places, "error: #.samplers.0.output: accessor 2 has 2 items, and 2 keys need 3 each",
         "CUBICSPLINE");
  damage(moves, times, times, "error: #.samplers.0.output: accessor 1 has 1 components, not 3");
  damage(moves, 99, places, "error: #.samplers.0.input: there is no accessor 99");
  damage(moves, times, places, "error: #.samplers.0.interpolation: expected one of", "SMOOTH");
  damage(R"("node": 5, "path": "scale")", times, places, "error: #.channels.0.target: there is no node 5");
  damage(R"("node": 0)", times, places, R"(error: #.channels.0.target: it has no "path")");
  damage(R"("node": 0, "path": "weights")", times, times,
         "warning: #.channels.0: node 0 has no morph targets");
  damage(R"("node": 0, "path": "size")", times, times, R"(warning: #.channels.0: animating "size" is not)");
  add_channel(R"("path": "scale")", times, places);  // the specification has it ignored
  end_clip("");
  expected.emplace_back();

  const std::string text = animated();
  EXPECT_EQ(load(text).clips.size(), expected.size());
  EXPECT_EQ(warnings(), "");
  const Model model = load_rigged(text);
  EXPECT_EQ(warnings(), "");
  EXPECT_EQ(model.clips[0].name, "sound");
  EXPECT_EQ(model.clips[0].duration, 1);
  for (size_t clip = 0; clip < expected.size(); ++clip) {
    const std::string problems = text_of(model.rig->clips[clip].problems);
    EXPECT_THAT(problems, HasSubstr(expected[clip]));
    EXPECT_EQ(problems.empty(), expected[clip].empty()) << problems;
  }
  EXPECT_THAT(
      text_of(load_rigged(replaced(text, R"("sampler": 0)", R"("sampler": 1)")).rig->clips[0].problems),
      HasSubstr("animations.0.channels.0: there is no sampler 1"));
}

TEST_F(GltfClip, APoseOutOfTheRangeOfFloatsIsAnError) {
  animate(0, "scale", {0, 1}, {1, 1, 1, 3e38, 1, 1});
  const Model model = load_rigged(animated());
  EXPECT_THAT(error_of([&] { pose_at(model, 0.5); }),
              HasSubstr("animations.0: at 0.5 s it moves the model out"));
}

}  // namespace
}  // namespace diorama::test
