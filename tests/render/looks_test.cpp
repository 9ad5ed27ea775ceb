// The parts of the looks that occlusion_test.cpp leaves: lines, points, filtering, backgrounds and the
// studio.

#include <fmt/core.h>

#include <algorithm>
#include <numbers>
#include <random>

#include "render/fixture.h"

namespace diorama::test {
namespace {

const std::string kWhiteOnWhite =
    R"("output": {"background": 1, "color_space": "raw", "samples": 4}, "feature_lines": {"color": 0, "width": 2}, )" +
    material(R"("type": "unlit", "color": 1)");

// In pixels.
double inked_area(const Image& image) {
  double area = 0;
  for (const Rgba8& pixel : image.pixels) area += 1 - pixel.g / 255.0;
  return area;
}

using FeatureLines = RenderTest;

TEST_F(FeatureLines, ACubeShowsItsNineSeenEdgesAndNoOther) {
  const View view = orthographic({5, 3, 4}, kOrigin, 4);
  const auto on_screen = [&](const Vec3& point) {
    return Vec2(glm::dot(point, view.right), glm::dot(point, view.up));
  };
  const auto painter = [&](const Ray& ray) -> std::optional<Paint> {
    double nearest = 100;
    for (int edge = 0; edge < 12; ++edge) {
      if (edge % 4 == 0) continue;  // these meet in the far corner
      Vec3 middle(0), along(0);
      along[edge / 4] = 1;
      middle[(edge / 4 + 1) % 3] = edge & 1 ? 1 : -1;
      middle[(edge / 4 + 2) % 3] = edge & 2 ? 1 : -1;
      const Vec2 offset = on_screen(ray.origin - middle), way = on_screen(along);
      const double share = std::clamp(glm::dot(offset, way) / glm::dot(way, way), -1.0, 1.0);
      nearest = std::min(nearest, glm::distance(offset, way * share) * kHeight / 4);
    }
    if (nearest > 0.5 && nearest < 2) return std::nullopt;
    return Vec3(nearest < 1 ? 0 : 1);
  };
  const Image image =
      draw({kWhiteOnWhite, camera(view), R"("meshes": [{"shape": "cube", "material": "m"}])"});
  EXPECT_TRUE(shows(image, view, painter, {.raw = true}));
  EXPECT_TRUE(
      std::ranges::any_of(image.pixels, [](const Rgba8& pixel) { return pixel.g > 50 && pixel.g < 200; }));
}

TEST_F(FeatureLines, ASpheresOutlineHasTheWidthThatIsAskedFor) {
  for (const double width : {1.0, 3.0}) {
    const Image image = draw(
        {kWhiteOnWhite, camera(orthographic({1, 2, 5}, kOrigin, 3)),
         with(R"("meshes": [{"shape": "sphere", "material": "m"}], "feature_lines": {"width": $})", width)});
    const double ring = std::numbers::pi * (2.0 * kHeight / 3 + width) * width;
    EXPECT_NEAR(inked_area(image), ring, 0.12 * ring);
  }
}

TEST_F(FeatureLines, AFlatFaceShowsOnlyItsBorderHoweverItIsCut) {
  const std::string corners = "v -1 -1 0\nv 1 -1 0\nv 1 1 0\nv -1 1 0\nv 0.2 0.2 0\nv 1.000001 1 0\n";
  const auto ink = [&](const std::string& faces) {
    folder.write("face.obj", corners + faces);
    return inked_area(draw({kWhiteOnWhite, camera(orthographic(5.0 * kZ, kOrigin, 4)),
                            R"("meshes": [{"file": "face.obj", "material": "m"}])"}));
  };
  constexpr double kFrame = 34 * 34 - 30 * 30;
  EXPECT_NEAR(ink("f 1 2 3\nf 1 3 4\n"), kFrame, 2);
  EXPECT_NEAR(ink("f 1 2 3\nf 1 4 3\n"), kFrame, 2) << "wound both ways";
  EXPECT_NEAR(ink("f 1 2 3\nf 1 6 4\n"), kFrame, 2) << "a rounded corner";
  EXPECT_NEAR(ink("f 1 2 3\nf 1 5 4\nf 5 3 4\n"), kFrame, 2) << "a T-junction";
  EXPECT_NEAR(ink("f 1 2 3\nf 1 3 4\nf 3 2 1\nf 4 3 1\n"), kFrame, 2) << "twins";
  EXPECT_NEAR(ink("f 1 2 3\nf 2 3 4\nf 3 4 1\n"), kFrame, 2) << "triangles that overlap";
}

TEST_F(FeatureLines, AChangeOfMaterialIsNoBorder) {
  folder.write("two.mtl", "newmtl a\nKd 1 0 0\nnewmtl b\nKd 0 1 0\n");
  const auto ink = [&](double fold, const char* second) {
    folder.write("two.obj", fmt::format("mtllib two.mtl\nv -1 -1 0\nv 1 -1 {}\nv 1 1 0\nv -1 1 0\n"
                                        "usemtl a\nf 1 2 3\nusemtl {}\nf 1 3 4\n",
                                        fold, second));
    return inked_area(draw({kWhiteOnWhite, camera(orthographic(5.0 * kZ, kOrigin, 4)),
                            R"("meshes": [{"file": "two.obj", "material": "m"}])"}));
  };
  EXPECT_NEAR(ink(0, "b"), ink(0, "a"), 1);
  EXPECT_NEAR(ink(-2, "b"), ink(-2, "a"), 1);
  EXPECT_GT(ink(-2, "b"), ink(0, "b") + 60);
}

TEST_F(FeatureLines, OtherMeshesHideThemAndTheyAreNotInTheDataImages) {
  const std::string hidden =
      R"("meshes": [{"shape": "cube", "scale": 0.3, "position": [0, 0, -1], "material": "m"},
      {"shape": "plane", "scale": 4, "rotation": [90, 0, 0], "material": "m"}])";
  EXPECT_EQ(inked_area(draw({kWhiteOnWhite, camera(wall_view()), hidden})), 0);

  const auto ids = [&](const char* lines) {
    AovImage aovs;
    renderer().render_aovs(build_frame(*prepare({R"("meshes": [{"shape": "cube"}])", lines}), 0), aovs);
    return std::ranges::count(aovs.pixels, 1U, &AovSample::surface_id);
  };
  EXPECT_EQ(ids(R"("feature_lines": {"width": 5})"), ids(R"("feature_lines": false)"));
}

TEST_F(FeatureLines, TheCreaseAngleDecides) {
  const auto ink = [&](double angle) {
    return inked_area(draw({kWhiteOnWhite, camera(orthographic({5, 3, 4}, kOrigin, 4)),
                            with(R"("meshes": [{"shape": "cube", "material": "m"}],
                                    "feature_lines": {"crease_angle": $, "outlines": false})",
                                 angle)}));
  };
  EXPECT_GT(ink(89), 400);
  EXPECT_EQ(ink(91), 0);
}

class Clouds : public RenderTest {
 protected:
  void write_cloud(const std::vector<Vec3>& points, bool is_colored = false) {
    std::string text = fmt::format(
        "ply\nformat ascii 1.0\nelement vertex {}\nproperty float x\nproperty float y\n"
        "property float z\n{}end_header\n",
        points.size(), is_colored ? "property uchar red\nproperty uchar green\nproperty uchar blue\n" : "");
    for (const Vec3& p : points)
      text += fmt::format("{} {} {}{}\n", p.x, p.y, p.z, is_colored ? " 200 50 20" : "");
    folder.write("cloud.ply", text);
  }

  static std::vector<Vec3> random_ball(size_t count) {
    std::mt19937 random(7);
    std::vector<Vec3> points;
    while (points.size() < count) {
      const Vec3 point = Vec3{random(), random(), random()} / 2147483648.0 - 1.0;
      if (glm::length(point) < 1) points.push_back(glm::normalize(point));
    }
    return points;
  }

  const View front = orthographic(5.0 * kZ, kOrigin, 3);
};

TEST_F(Clouds, ARoundPointIsADisc) {
  write_cloud({kOrigin});
  const Image image = draw({camera(front), R"("output": {"background": "transparent", "samples": 4},
      "meshes": [{"file": "cloud.ply", "point_size": 30, "point_shape": "round"}])"});
  EXPECT_NEAR(covered_area(image), std::numbers::pi * 15 * 15, 4);
  EXPECT_EQ(image.at(kWidth / 2 + 12, kHeight / 2 + 12).a, 0);
}

TEST_F(Clouds, SpacedPointsCloseASurfaceAtAnyDensityAndHardlySwellIt) {
  for (const size_t count : {1000, 8000}) {
    std::vector<Vec3> points = random_ball(count);
    points.emplace_back(1.9, 1, 0);  // a stray must not grow to meet the others
    write_cloud(points);
    const Image image = draw({camera(front), R"("output": {"background": "transparent"},
        "meshes": [{"file": "cloud.ply", "point_size": "auto", "point_shape": "round", "material": {"color": 1}}])"});
    const double swollen = 1 + 12.5 / std::sqrt(count);  // a small point is a square, with corners
    EXPECT_TRUE(shows(image, front, [&](const Ray& ray) -> std::optional<Paint> {
      if (hit_sphere(ray, kOrigin, 0.98)) return Vec3(1);
      if (hit_sphere(ray, kOrigin, swollen) || hit_sphere(ray, points.back(), swollen - 1))
        return std::nullopt;
      return Paint(Vec3(0), 0);
    })) << count;
  }
}

TEST_F(Clouds, DepthShadingLightsAColourlessBallFromTheUpperLeft) {
  write_cloud(random_ball(8000));
  const Image image =
      draw({camera(front), R"("meshes": [{"file": "cloud.ply", "point_size": "auto", "depth_shading": 1}])"});
  const auto along_diagonal = [&](int step) { return image.at(kWidth / 2 + step, kHeight / 2 + step).g; };
  EXPECT_GT(along_diagonal(-9), along_diagonal(0) + 15);
  EXPECT_GT(along_diagonal(0), along_diagonal(9) + 30);
}

TEST_F(Clouds, DepthShadingKeepsAPlanesColoursAndDarkensWhatLiesBehindAnEdge) {
  std::vector<Vec3> points;
  for (int y = -40; y < 40; ++y) {
    for (int x = -60; x < 60; ++x) points.emplace_back(x / 25.0, y / 25.0, x / 100.0 + (x > 25 ? 1 : 0));
  }
  write_cloud(points, true);
  const Image image =
      draw({camera(front), R"("meshes": [{"file": "cloud.ply", "point_size": "auto", "depth_shading": 1}])"});
  for (int x = 4; x < 50; ++x) EXPECT_EQ(image.at(x, 30), (Rgba8{200, 50, 20, 255})) << x;
  EXPECT_LT(image.at(kWidth / 2 + 20, 30).r, 170);
}

using Looks = RenderTest;

TEST_F(Looks, AGradientRunsFromTheTopRowToTheBottomOneBehindEverything) {
  const Vec3 top(0.9, 0.5, 0.1), bottom(0.05, 0.2, 0.8);
  const auto painter = [&](const Ray& ray) -> std::optional<Paint> {
    const Vec3 behind = glm::mix(top, bottom, std::floor(ray.screen.y * kHeight) / (kHeight - 1));
    return hit_quad(ray, kOrigin, 0.5 * kX, 0.5 * kY) ? behind / 2.0 : behind;
  };
  for (const double samples : {1, 16}) {
    const Image image = draw(
        {camera(wall_view()), material(R"("type": "unlit", "color": 0, "opacity": 0.5)"),
         R"("meshes": [{"shape": "plane", "scale": 0.5, "rotation": [90, 0, 0], "material": "m"}])",
         with(R"("output": {"samples": $, "background": {"top": $, "bottom": $}})", samples, top, bottom)});
    EXPECT_TRUE(shows(image, wall_view(), painter, {.levels = 1.1}));
  }
}

TEST_F(Looks, AFilesPaleLinesAreDarkOnTheirLightBackgroundsAndColouredOnesStay) {
  folder.write("lines.mtl", "newmtl white\nKd 1 1 1\nnewmtl red\nKd 1 0 0\n");
  folder.write("lines.obj",
               "mtllib lines.mtl\nv -9 0.5 0\nv 9 0.5 0\nv -9 -0.5 0\nv 9 -0.5 0\n"
               "usemtl white\nl 1 2\nusemtl red\nl 3 4\n");
  const auto drawn = [&](const char* keys) {
    return draw({camera(wall_view()), R"("meshes": [{"file": "lines.obj", "line_width": 4}])", keys});
  };
  const Image dark = drawn(R"("surfaces": {"dark_lines": true})");
  EXPECT_LT(dark.at(9, kHeight / 4).g, 100);
  EXPECT_EQ(dark.at(9, 3 * kHeight / 4), (Rgba8{255, 0, 0, 255}));
  EXPECT_EQ(drawn("").at(9, kHeight / 4).g, 255);
}

TEST_F(Looks, AnisotropicFilteringKeepsStripesThatAreSqueezedAlongTheirLength) {
  // Stripes down the left half, two texels wide, and stripes across the right half, one texel high.
  Image stripes(64, 64);
  for (int y = 0; y < 64; ++y) {
    for (int x = 0; x < 64; ++x) {
      const uint8_t level = (x < 32 ? x / 2 : y) % 2 == 0 ? 0 : 255;
      stripes.at(x, y) = {level, level, level, 255};
    }
  }
  write_png("stripes.png", stripes);
  // A pixel is 1 texel wide and 8 high.
  const auto row = [&](double taps) {
    return draw({wall_scene(), material(R"("type": "unlit", "texture": "stripes.png", "uv_scale": [1.5, 8])"),
                 material(R"("color": 1)"),
                 with(R"("output": {"color_space": "raw", "anisotropy": $})", taps)});
  };
  const Image sharp = row(8), blurred = row(1);
  for (int x = 8; x < 24; ++x) {
    EXPECT_NEAR(sharp.at(x, 20).g, stripes.at(x, 0).g, 3) << x;
    EXPECT_NEAR(blurred.at(x, 20).g, 128, 3) << x;
    EXPECT_NEAR(sharp.at(x + 32, 20).g, 128, 3) << x;
  }
}

TEST_F(Looks, TheSoftboxShowsAColourCloseToItselfFromEverySideWhateverTheMaterial) {
  for (const char* type : {R"("type": "pbr", "roughness": 0.7)", R"("shininess": 1, "specular": 0.4)"}) {
    const auto prepared = prepare({R"("look": "product", "occlusion": false, "ground": false,
        "meshes": [{"shape": "sphere", "material": "m"}], "animation": {"frames": 3, "turntable": {}})",
                                   material(type), material(R"("color": "#b4643c")")});
    for (int frame = 0; frame < 3; ++frame) {
      const Rgba8 middle = draw(*prepared, frame).at(kWidth / 2, kHeight / 2);
      EXPECT_LE(largest_component(
                    glm::abs(glm::ivec3(middle.r, middle.g, middle.b) - glm::ivec3(0xb4, 0x64, 0x3c))),
                10)
          << type << frame;
    }
  }
}

}  // namespace
}  // namespace diorama::test
