#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>

#include "render/fixture.h"

namespace diorama::test {
namespace {

using Cameras = RenderTest;
using Sequences = RenderTest;
using testing::HasSubstr;

// Two boxes under a lamp that gives each point a brightness of its own.
const std::string kBoxes = R"("ambient": 0.1, "lights": [{"position": [2, 4, 3], "intensity": 12}],
    "meshes": [{"shape": "cube"}, {"shape": "cube", "scale": 0.5, "position": [2, 0.5, 0]}])";
const Lamp kLamp{.position = Vec3(2, 4, 3), .intensity = 12};
constexpr Vec3 kBoxesCenter(0.75, 0, 0);

MaybeHit hit_boxes(const Ray& ray) {
  return nearer(hit_box(ray, kOrigin), hit_box(ray, {2, 0.5, 0}, {kX / 2.0, kY / 2.0, kZ / 2.0}));
}

Vec3 lit(const Ray& ray, const MaybeHit& hit, const Lamp& lamp = kLamp) {
  return hit ? shade({}, ray, *hit, {lamp}, Vec3(0.1)) : kBackground;
}

Vec3 paint_boxes(const Ray& ray) { return lit(ray, hit_boxes(ray)); }

View orbiting(const Vec3& target, double azimuth, double elevation, double distance) {
  return perspective(target + turned(turned(distance * kZ, kX, -elevation), kY, azimuth), target);
}

// The least share of the picture that is free at any side.
double least_margin(const Image& image) {
  double margin = 1;
  for (int y = 0; y < image.height; ++y) {
    for (int x = 0; x < image.width; ++x) {
      if (image.at(x, y).a == 0) continue;
      const Vec2 free(std::min(x, image.width - 1 - x), std::min(y, image.height - 1 - y));
      margin = std::min({margin, free.x / image.width, free.y / image.height});
    }
  }
  return margin;
}

const std::string kSilhouette =
    R"("output": {"width": 300, "height": 200, "samples": 4, "background": "transparent"})";

TEST_F(Cameras, EachKeyPlacesTheViewAsDocumented) {
  const Vec3 eye(3, 2, 5), target(0.5, 0, 0);
  const std::string placed = with(R"("position": $, "target": $, )", eye, target);
  const View plain = perspective(eye, target);
  const Vec3 moved_eye = eye + plain.right + plain.up * 0.5 - plain.forward * 2.0;
  const View moved = perspective(moved_eye, moved_eye + plain.forward);
  const View kept = perspective(moved_eye, target);
  const auto turned_by = [](View view, double yaw, double pitch, double roll) {
    view = view.turned_about(view.up, yaw);
    view = view.turned_about(view.right, pitch);
    return view.turned_about(-view.forward, roll);
  };
  const auto with_lens = [&](double tan_x, double tan_y) {
    View view = plain;
    view.half_size = {tan_x, tan_y};
    return view;
  };
  const std::vector<std::pair<std::string, View>> cases{
      {with(R"("position": $)", eye), perspective(eye, kBoxesCenter)},
      {R"("distance": 6)", orbiting(kBoxesCenter, 30, 20, 6)},
      {R"("azimuth": 90, "elevation": 0, "distance": 6, "target": [0, 1, 0])", perspective({6, 1, 0}, kY)},
      {R"("azimuth": -140, "elevation": -35, "distance": 6)", orbiting(kBoxesCenter, -140, -35, 6)},
      {R"("position": [0, 7, 0], "target": [0, 0, 0])", perspective(7.0 * kY, kOrigin, 45, -kZ)},
      {placed + R"("up": [1, 1, 0])", perspective(eye, target, 45, {1, 1, 0})},
      {placed + R"("fov": 100)", perspective(eye, target, 100)},
      {placed + R"("fov_x": 90)", with_lens(1, 1 / kAspect)},
      {placed + R"("fov_x": 60, "fov": 90)", with_lens(1 / std::sqrt(3), 1)},
      {placed + R"("projection": "orthographic", "height": 4)", orthographic(eye, target, 4)},
      {placed + R"("move": [1, 0.5, -2])", moved},
      {placed + R"("move": [1, 0.5, -2], "keep_target": true)", kept},
      {placed + R"("yaw": 15)", turned_by(plain, 15, 0, 0)},
      {placed + R"("pitch": 10)", turned_by(plain, 0, 10, 0)},
      {placed + R"("roll": 30)", turned_by(plain, 0, 0, 30)},
      {placed + R"("move": [1, 0.5, -2], "keep_target": true, "yaw": -12, "pitch": -8, "roll": 50)",
       turned_by(kept, -12, -8, 50)},
  };
  for (const auto& [keys, view] : cases) {
    EXPECT_TRUE(shows(draw({kBoxes, with(R"("camera": {$})", keys)}), view, paint_boxes)) << keys;
  }
}

TEST_F(Cameras, NearAndFarCutTrianglesWithoutDroppingThem) {
  for (const View& view : {floor_view(), orthographic(floor_view().eye, kOrigin, 3)}) {
    const Image image = draw({kBoxes, floor_scene(), camera(view), R"("camera": {"near": 3.2, "far": 4.1})"});
    EXPECT_TRUE(shows(image, view, [&](const Ray& ray) {
      const Hit hit = on_floor(ray);
      return view.depth(hit.point) > 3.2 && view.depth(hit.point) < 4.1 ? lit(ray, hit) : kBackground;
    }));
  }
}

TEST_F(Cameras, AFloorThatPassesBehindTheEyeAndFarOutOfViewIsWhole) {
  const View view = perspective({0, 1, 6}, {0.3, 0, 0}, 60, {0.2, 1, 0});
  for (const double size : {10, 5000}) {
    const Image image =
        draw({kBoxes, camera(view), with(R"("meshes": [{"shape": "plane", "scale": $}])", size)});
    EXPECT_TRUE(shows(image, view, [&](const Ray& ray) {
      return lit(ray, hit_quad(ray, kOrigin, size * kX, size * kZ));
    })) << size;
  }
}

TEST_F(Cameras, AViewFromInsideAModelShowsItsWalls) {
  const View view = perspective({1, 0.5, 2}, {-3, -2, -5}, 80);
  const Image image = draw({kBoxes, camera(view), R"("meshes": [{"shape": "cube", "scale": 5}])"});
  EXPECT_TRUE(shows(image, view, [](const Ray& ray) {
    return lit(ray, hit_box(ray, kOrigin, {5.0 * kX, 5.0 * kY, 5.0 * kZ}));
  }));
}

TEST_F(Cameras, TinyHugeAndFarOffScenesAreAsSharpAsAtTheOrigin) {
  const std::vector<std::pair<double, Vec3>> cases{{1e-6, kOrigin}, {1e6, kOrigin}, {1, {1e7, -2e7, 3e7}}};
  for (const auto& [scale, offset] : cases) {
    const std::string scene =
        with(R"("camera": {"distance": $}, "lights": [{"position": $, "intensity": $}],
        "meshes": [{"scale": $, "position": $, "children": [
          {"shape": "cube"}, {"shape": "cube", "scale": 0.5, "position": [2, 0.5, 0]}]}])",
             6 * scale, Vec3(2, 4, 3) * scale + offset, 12 * scale * scale, scale, offset);
    EXPECT_TRUE(shows(draw({kBoxes, scene}), orbiting(kBoxesCenter, 30, 20, 6), paint_boxes)) << scale;
  }
}

TEST_F(Cameras, FramingIsTightInsideTheMargin) {
  for (const char* meshes :
       {R"({"shape": "sphere"})", R"({"shape": "cube", "scale": [9, 1, 1]})",
        R"({"shape": "cone", "scale": 1e-4, "position": [5, 5, 5]}, {"shape": "cube", "visible": false})",
        R"({"shape": "torus", "rotation": [40, 0, 30]})"}) {
    for (const char* lens : {"", R"(, "fov": 100)", R"(, "projection": "orthographic")"}) {
      for (const double margin : {0.05, 0.2}) {
        const std::string scene = with(R"("meshes": [$], "camera": {"margin": $ $})", meshes, margin, lens);
        EXPECT_NEAR(least_margin(draw({scene, kSilhouette})), margin, 0.011) << scene;
      }
    }
  }
}

TEST_F(Cameras, NothingToSeeIsAWarningThatNamesTheCause) {
  folder.write("empty.obj", "# no geometry\n");
  const std::vector<std::pair<std::string, std::string>> cases{
      {R"("meshes": [])", "no visible meshes"},
      {R"("meshes": [{"file": "empty.obj"}])", "empty.obj"},
      {R"("meshes": [{"shape": "cube", "visible": false}])", "visible"},
      {R"("camera": {"position": [0, 0, 9], "target": [0, 0, 20]})", "behind the camera"},
      {R"("camera": {"position": [0, 0, 9], "target": [9, 0, 8]})", "outside"},
      {R"("camera": {"position": [0, 0, 9], "far": 2})", "far"},
      {R"("camera": {"position": [0, 0, 9], "near": 20})", "near"},
  };
  for (const auto& [keys, cause] : cases) {
    const Image image = draw({kBoxes, keys});
    EXPECT_TRUE(shows(image, floor_view(), [](const Ray&) { return kBackground; })) << keys;
    std::string messages;
    for (const Diagnostic& warning : warnings) messages += to_string(warning);
    EXPECT_THAT(messages, HasSubstr(cause)) << keys;
  }
  draw({kBoxes});
  EXPECT_TRUE(warnings.empty());
}

TEST_F(Cameras, ACameraAtTheCentreOfTheSceneNeedsATarget) {
  const auto render = [&] { draw({kBoxes, with(R"("camera": {"position": $})", kBoxesCenter)}); };
  EXPECT_THAT(render, testing::ThrowsMessage<Error>(HasSubstr("target")));
}

TEST_F(Cameras, SurfacesHoldDepthNormalAndMeshAtPixelCentres) {
  for (const View& view : {perspective({3, 2, 5}, kX), orthographic({3, 2, 5}, kX, 4)}) {
    AovImage surfaces;
    renderer().render_aovs(build_frame(*prepare({kBoxes, camera(view), R"("output": {"samples": 16})"}), 0),
                           surfaces);
    ASSERT_EQ(glm::ivec2(surfaces.width, surfaces.height), glm::ivec2(kWidth, kHeight));
    const auto agrees = [&](const AovSample& point, const Vec2& place) {
      const MaybeHit hit = hit_boxes(view.ray(place / Vec2(kWidth, kHeight)));
      if (!hit) return point.surface_id == 0 && point.depth == 0 && point.normal == glm::vec3(0);
      return point.surface_id == (hit->point.x > 1.25 ? 2 : 1) &&
             std::abs(point.depth - view.depth(hit->point)) < 4e-3 &&
             glm::distance(Vec3(point.normal), hit->normal) < 1e-3;
    };
    int wrong = 0;
    for (int y = 0; y < kHeight; ++y) {
      for (int x = 0; x < kWidth; ++x) {
        const auto snapped = [&](const Vec2& shift) {
          return agrees(surfaces.at(x, y), Vec2(x, y) + 0.5 + shift / 256.0);
        };
        wrong +=
            std::ranges::none_of(std::array<Vec2, 5>{{{0, 0}, {1, 1}, {1, -1}, {-1, 1}, {-1, -1}}}, snapped);
      }
    }
    EXPECT_EQ(wrong, 0) << (view.orthographic ? "orthographic" : "perspective");
  }
}

TEST_F(Sequences, ATurntableTurnsTheCameraOrTheMeshes) {
  const std::string scene =
      R"("camera": {"distance": 7}, "animation": {"frames": 8, "turntable": {"turns": 2}})";
  const auto circling = prepare({kBoxes, scene});
  const auto turning = prepare({kBoxes, scene, R"("animation": {"turntable": {"mode": "object"}})"});
  for (const int frame : {3, 0, 1}) {
    const double angle = 90.0 * frame;
    EXPECT_TRUE(shows(draw(*circling, frame), orbiting(kBoxesCenter, 30 + angle, 20, 7), paint_boxes))
        << frame;
    // Turning the meshes one way is turning the camera and the lamp the other way.
    Lamp lamp = kLamp;
    lamp.position = kBoxesCenter + turned(Vec3(2, 4, 3) - kBoxesCenter, kY, -angle);
    EXPECT_TRUE(shows(draw(*turning, frame), orbiting(kBoxesCenter, 30 - angle, 20, 7), [&](const Ray& ray) {
      return lit(ray, hit_boxes(ray), lamp);
    })) << frame;
  }
}

TEST_F(Sequences, SpinOrbitAndTracksMoveWhatIsDrawn) {
  const auto sequence = prepare({R"("ambient": 0.1, "camera": {"position": [0, 4, 7], "target": [0, 0, 0]},
      "meshes": [{"shape": "cube", "position": [2, 0, 0], "spin": {"axis": [1, 0, 0], "turns": 2}, "orbit": {}}],
      "lights": [{"position": [2, 4, 3], "orbit": {"center": [0, 0, 1], "turns": -1}}],
      "animation": {"frames": 10, "tracks": [{"set": "camera.fov", "keys": [[0, 40], [10, 60]]},
                                             {"set": "lights.0.intensity", "keys": [[0, 5], [10, 15]]}]})"});
  for (const int frame : {7, 0, 2}) {
    const double angle = 36.0 * frame;
    const auto place = [&](const Vec3& axis) { return turned(turned(axis, kX, 2 * angle), kY, angle); };
    const Lamp lamp{.position = kZ + turned({2, 4, 2}, kY, -angle), .intensity = 5.0 + frame};
    EXPECT_TRUE(
        shows(draw(*sequence, frame), perspective({0, 4, 7}, kOrigin, 40 + 2 * frame),
              [&](const Ray& ray) {
                return lit(ray, hit_box(ray, place(2.0 * kX), {place(kX), place(kY), place(kZ)}), lamp);
              }))
        << frame;
  }
}

TEST_F(Sequences, FramingIsTightOverTheWholeMotion) {
  for (
      const char* motion :
      {R"("animation": {"turntable": {}})", R"("animation": {"turntable": {"mode": "object"}})",
       R"("meshes": [{"shape": "cube", "scale": [3, 1, 0.3], "spin": {"axis": [0, 0, 1]}}])",
       R"("meshes": [{"shape": "cube", "position": [4, 0, 0], "orbit": {}}])",
       R"("animation": {"tracks": [{"set": "meshes.1.position", "keys": [[0, [2, 0, 0]], [5, [0, 6, 0]], [6, [2, 0, 0]]]}]})"}) {
    const auto sequence = prepare({kBoxes, kSilhouette, R"("animation": {"frames": 12})", motion});
    double margin = 1;
    for (int frame = 0; frame < 12; ++frame) margin = std::min(margin, least_margin(draw(*sequence, frame)));
    EXPECT_NEAR(margin, 0.05, 0.011) << motion;
  }
}

TEST_F(Sequences, WhatStandsStillDoesNotJitter) {
  const auto sequence =
      prepare({R"("ambient": 1, "camera": {"azimuth": 0, "elevation": 0}, "animation": {"frames": 5},
      "meshes": [{"shape": "cube", "position": [-3, 0, 0]},
                 {"shape": "cube", "position": [3, 0, 0], "scale": [2, 1, 1], "spin": {"axis": [0, 0, 1]}}])"});
  const auto left_half = [&](int frame) {
    Image image = draw(*sequence, frame);
    for (int y = 0; y < kHeight; ++y) std::ranges::fill(image.row(y).subspan(kWidth / 2), Rgba8{});
    return image;
  };
  EXPECT_FALSE(draw(*sequence, 1) == draw(*sequence, 0));
  for (int frame = 1; frame < 5; ++frame) EXPECT_TRUE(left_half(frame) == left_half(0)) << frame;
}

}  // namespace
}  // namespace diorama::test
