// What framing leaves out, and what it must not.
#include <gmock/gmock.h>

#include <cmath>

#include "render/fixture.h"

namespace diorama::test {
namespace {

using testing::HasSubstr;

const std::string kCutOut = R"("output": {"background": "transparent"}, "ambient": 1)";

// The vertices of a wavy sheet of 12 by 12 quads between -1 and 1, as an OBJ file, and its faces if wanted.
std::string sheet(bool with_faces) {
  constexpr int kSide = 13;
  std::string text;
  for (int at = 0; at < kSide * kSide; ++at) {
    const int row = at / kSide;
    text += with("v $ $ $\n", at % kSide / 6.0 - 1, row / 6.0 - 1, 0.1 * std::sin(at));
  }
  for (int at = 1; with_faces && at < kSide * (kSide - 1); ++at) {
    if (at % kSide != 0) text += with("f $ $ $ $\n", at, at + 1, at + 1 + kSide, at + kSide);
  }
  return text;
}

class Subject : public RenderTest {
 protected:
  Image draw_obj(const std::string& text, const std::string& more = kCutOut) {
    folder.write("m.obj", text);
    return draw({kCutOut, R"("meshes": [{"file": "m.obj"}])", more});
  }
};

TEST_F(Subject, WhatCanNeverDrawAPixelDoesNotCount) {
  write_png("clear.png", Image(2, 2, {}));
  for (const char* more : {R"("ambient": 1)", R"("camera": {"projection": "orthographic"})",
                           R"("ground": {}, "lights": [{"type": "directional", "shadows": true}])"}) {
    const Image alone = draw({kCutOut, more, R"("meshes": [{"shape": "torus"}])"});
    for (const char* unseen :
         {R"("shape": "cube", "scale": 0)",
          R"("shape": "cube", "scale": [0, 90, 0], "rotation": [10, 20, 30])",
          R"("shape": "plane", "scale": [0, 1, 1])", R"("shape": "cube", "material": {"opacity": 0})",
          R"("shape": "cube", "material": {"opacity": 0.4, "alpha_cutoff": 0.5})",
          R"("shape": "cube", "material": {"texture": "clear.png"})"}) {
      const Image image = draw(
          {kCutOut, more, with(R"("meshes": [{"shape": "torus"}, {"position": [9, -200, 0], $}])", unseen)});
      EXPECT_TRUE(image.pixels == alone.pixels) << more << unseen;
      EXPECT_EQ(warnings, Diagnostics());
    }
  }
}

TEST_F(Subject, WhatIsFlatOrFadesInStillCounts) {
  const auto middle = [&](const std::string& keys, const std::string& more = kCutOut) {
    return prepare(
               {more,
                with(R"("meshes": [{"shape": "cube"}, {"shape": "cube", "position": [50, 0, 0], $}])", keys)})
        ->scene.camera.target->x;
  };
  EXPECT_EQ(middle(R"("scale": [1, 0, 1])"), 25);
  EXPECT_EQ(middle(R"("scale": 0, "draw": "points")"), 24.5);
  EXPECT_EQ(middle(R"("material": {"opacity": 0})", R"("animation": {"tracks": [
      {"set": "meshes.1.material.opacity", "keys": [[0, 0], [3, 1]]}]})"),
            25);
  EXPECT_EQ(middle(R"("scale": 0)", R"("animation": {"tracks": [
      {"set": "meshes.1.scale", "keys": [[0, 0], [3, 1]]}]})"),
            25);
}

TEST_F(Subject, TrianglesOfNoAreaDoNotCount) {
  const Image alone = draw_obj(sheet(true));
  EXPECT_TRUE(draw_obj(sheet(true) + "v 9 0 0\nv 8 0 0\nv 7 0 0\nf -1 -2 -3\nf 1 -1 -1\n").pixels ==
              alone.pixels);
  EXPECT_EQ(warnings, Diagnostics());
}

TEST_F(Subject, AFewStraysAreLeftOutWithAWarning) {
  for (const char* more : {R"("ambient": 1)", R"("camera": {"projection": "orthographic"})",
                           R"("meshes": [{"file": "m.obj", "fit": 2}],
                              "camera": {"position": [0, 0, 4], "target": [0, 0, 0]})"}) {
    for (const bool with_faces : {false, true}) {
      const double alone = covered_area(draw_obj(sheet(with_faces), more));
      for (const double far : {300.0, 1e7, 1e20}) {
        const std::string strays =
            with("v $ 0 0\nv $ 1 0\nv $ 0 1\n$", far, far, far, with_faces ? "f -1 -2 -3\n" : "");
        EXPECT_NEAR(covered_area(draw_obj(sheet(with_faces) + strays, more)), alone, 2) << more << strays;
        ASSERT_EQ(warnings.size(), 1);
        EXPECT_THAT(warnings[0].message, HasSubstr(with_faces ? "1 stray" : "3 stray"));
        EXPECT_THAT(warnings[0].where.file, HasSubstr("m.obj"));
      }
    }
  }
}

TEST_F(Subject, ThePictureIsLeftAloneUnlessStraysWouldEmptyIt) {
  const std::string stray = sheet(false) + "v 300 0 0\n";
  std::string crowd = sheet(false);
  for (int point = 0; point < 30; ++point) crowd += with("v 300 $ 0\n", point / 30.0);
  const std::vector<std::pair<std::string, std::string>> cases{
      {sheet(true) + "v -300 -1 -300\nv 300 -1 -300\nv 300 -1 300\nv -300 -1 300\nf -1 -2 -3 -4\n", kCutOut},
      {sheet(false) + "v 20 0 0\n", kCutOut},
      {crowd, kCutOut},
      {stray, R"("meshes": [{"file": "m.obj"}, {"shape": "cube", "scale": 50}])"},
      {stray, R"("camera": {"position": [300, 0, 4], "target": [300, 0, 0]})"}};
  for (const auto& [text, more] : cases) {
    const Image image = draw_obj(text, more);
    EXPECT_EQ(warnings, Diagnostics()) << more;
    EXPECT_GT(covered_area(image), 0);
    const Image all =
        draw({kCutOut, R"("meshes": [{"file": "m.obj"}])", more, R"("camera": {"strays": "frame"})"});
    EXPECT_TRUE(image.pixels == all.pixels) << more;
  }
}

TEST_F(Subject, AKeyDecidesAboutStraysEitherWay) {
  const double alone = covered_area(draw_obj(sheet(false)));
  EXPECT_EQ(covered_area(draw_obj(sheet(false) + "v 20 0 0\n", R"("camera": {"strays": "ignore"})")), alone);
  EXPECT_EQ(warnings, Diagnostics());
  EXPECT_LT(covered_area(draw_obj(sheet(false) + "v 300 0 0\n", R"("camera": {"strays": "frame"})")), 10);
  EXPECT_EQ(warnings, Diagnostics());
}

TEST_F(Subject, ASinglePointIsDrawnInTheMiddleWhereverItIs) {
  for (const char* points :
       {"v 0 0 0\n", "v 1 2 3\n", "v 0.1 -7.3 22\nv 0.1 -7.3 22\n", "v 3e18 1 -2e17\n"}) {
    for (const char* projection : {"perspective", "orthographic"}) {
      const Image image = draw_obj(points, with(R"("camera": {"projection": "$"},
          "meshes": [{"file": "m.obj", "point_size": 4, "rotation": [10, 20, 30]}])",
                                                projection));
      EXPECT_EQ(warnings, Diagnostics()) << points << projection;
      EXPECT_EQ(covered_area(image), 16) << points << projection;
      EXPECT_EQ(image.at(kWidth / 2, kHeight / 2).a, 255) << points << projection;
    }
  }
}

}  // namespace
}  // namespace diorama::test
