// Occlusion and the contact shadow, against form factors that are known in closed form.

#include <algorithm>

#include "render/fixture.h"

namespace diorama::test {
namespace {

// White and matte under an ambient light of 1 with no bounce, so that a pixel is the open share.
const std::string kOpenShare =
    R"("output": {"color_space": "raw"}, "ambient": 1, "occlusion": {"bounce": 0}, )" +
    material(R"("color": 1, "specular": 0)");
// One of 64 directions carries up to 8 levels, and a splat widens what blocks it by most of a cell.
constexpr Match kBaked{.levels = 20, .reach = 0.5, .raw = true};

int least_level(const Image& image) { return std::ranges::min(image.pixels, {}, &Rgba8::g).g; }

class Occlusion : public RenderTest {
 protected:
  // A unit ball half a unit above a floor of two triangles, all scaled and then moved.
  static std::string ball_scene(double floor_size, double scale = 1, const Vec3& offset = kOrigin) {
    return with(R"("meshes": [{"scale": $, "position": $, "material": "m", "children": [
                     {"shape": "plane", "scale": $}, {"shape": "sphere", "position": [0, 1.5, 0]}]}])",
                scale, offset, floor_size);
  }

  static Painter ball_shadow(double floor_size) {
    return [=](const Ray& ray) -> std::optional<Paint> {
      const MaybeHit floor = hit_quad(ray, kOrigin, (floor_size - 0.1) * kX, (floor_size - 0.1) * kZ);
      if (!floor || hit_sphere(ray, 1.5 * kY, 1.05)) return std::nullopt;
      return Vec3(1 - ball_form_factor(floor->point, 1.5 * kY, 1));
    };
  }

  const View oblique = perspective({0, 3, 6}, 0.5 * kY);
};

TEST_F(Occlusion, ABallHidesItsFormFactorFromFloorsOfAnySize) {
  for (const double size : {3.5, 500.0})
    EXPECT_TRUE(
        shows(draw({kOpenShare, camera(oblique), ball_scene(size)}), oblique, ball_shadow(size), kBaked));
}

TEST_F(Occlusion, IsTheSameAtAnyScaleAndPlace) {
  const Image usual = draw({kOpenShare, camera(oblique), ball_scene(3.5)});
  for (const auto& [scale, offset] :
       {std::pair{1e-4, kOrigin}, {1e5, kOrigin}, {1.0, Vec3(3e6, -1e6, 2e6)}}) {
    const View moved = perspective(oblique.eye * scale + offset, 0.5 * kY * scale + offset);
    const std::string aim = with(R"("camera": {"target": $})", 0.5 * kY * scale + offset);
    EXPECT_LE(
        largest_difference(usual, draw({kOpenShare, camera(moved), aim, ball_scene(3.5, scale, offset)})), 4)
        << scale;
  }
}

TEST_F(Occlusion, CountsWhatIsOffTheScreen) {
  const View under = perspective({0, 0.45, 0.1}, kOrigin, 100);
  EXPECT_TRUE(shows(
      draw({kOpenShare, camera(under), ball_scene(3.5)}), under,
      [](const Ray& ray) { return Vec3(1 - ball_form_factor(on_floor(ray).point, 1.5 * kY, 1)); }, kBaked));
}

TEST_F(Occlusion, LeavesConvexShapesAndThinPlatesAlone) {
  for (const char* mesh : {R"("shape": "sphere")", R"("shape": "cube", "rotation": [20, 35, 10])",
                           R"("shape": "cube", "scale": [1, 0.004, 1], "rotation": [25, 10, 15])",
                           R"("shape": "plane", "rotation": [200, 0, 10])"}) {
    const Image image = draw(
        {kOpenShare, R"("output": {"background": 1})", with(R"("meshes": [{$, "material": "m"}])", mesh)});
    // A rim that is thinner than a cell has specks.
    const int specks = std::string_view(mesh).find("scale") == std::string_view::npos ? 0 : 3;
    EXPECT_LE(std::ranges::count_if(image.pixels, [](const Rgba8& pixel) { return pixel.g < 250; }), specks)
        << mesh;
  }
}

// Its wall hides (1 - cos 15 degrees) / 2 of the sky at the fold, which is 4 levels, and less elsewhere.
TEST_F(Occlusion, AShallowFoldLeavesNoStreak) {
  folder.write("fold.obj",
               "v -1 0 -1\nv -1 0 1\nv 0 0 1\nv 0 0 -1\nv 1 0.268 1\nv 1 0.268 -1\nf 1 2 3 4\nf 4 3 5 6\n");
  const Image image = draw({kOpenShare, camera(orthographic({0, 5, 0.01}, kOrigin, 0.5)),
                            R"("meshes": [{"file": "fold.obj", "rotation": [0, 25, 0], "material": "m"}])"});
  EXPECT_GE(least_level(image), 255 - 4 - 8);
}

TEST_F(Occlusion, NoLightLeaksIntoABox) {
  const Image inside = draw({kOpenShare, camera(perspective(kOrigin, {1, -1, 1}, 80)),
                             R"("meshes": [{"shape": "cube", "material": "m"}])"});
  EXPECT_LE(std::ranges::max(inside.pixels, {}, &Rgba8::g).g, 26);
}

TEST_F(Occlusion, HoldsStillOnEitherTurntable) {
  // Seen from above, a quarter turn only moves the pixels.
  const std::string above = R"("output": {"width": 64}, "camera": {"elevation": 90, "azimuth": 0,
      "projection": "orthographic"}, "meshes": [{"shape": "plane", "scale": 3, "material": "m"},
      {"shape": "cube", "position": [0.8, 1, 0.3], "rotation": [0, 20, 0], "material": "m"}])";
  for (const std::string_view mode : {"camera", "object"}) {
    const auto prepared =
        prepare({kOpenShare, above, with(R"("animation": {"frames": 4, "turntable": {"mode": "$"}})", mode)});
    const Image first = draw(*prepared, 0);
    Image turned = draw(*prepared, 2);
    std::ranges::reverse(turned.pixels);
    EXPECT_LE(largest_difference(first, turned), 2) << mode;
    EXPECT_LT(first.at(32 - 4, 32 + 3).g, 200) << mode;
  }
}

TEST_F(Occlusion, FollowsAMeshThatMoves) {
  const Image image = draw({kOpenShare, camera(oblique), ball_scene(3.5), R"("animation": {"tracks": [
      {"set": "meshes.0.children.1.position.x", "keys": [[0, 2], [1, 0]]}]})"},
                           1);
  EXPECT_TRUE(shows(image, oblique, ball_shadow(3.5), kBaked));
}

TEST_F(Occlusion, StrengthAndBounceFollowTheirEquations) {
  const View under = perspective({0, 0.45, 0.1}, kOrigin, 20);
  const auto middle = [&](const std::string& keys) {
    const Image image = draw({kOpenShare, camera(under), ball_scene(3.5), keys});
    const Rgba8 pixel = image.at(kWidth / 2, kHeight / 2);
    return pixel.g / 255.0;
  };
  const double open = middle(R"("version": 1)");
  EXPECT_NEAR(middle(R"("occlusion": {"strength": 0.5})"), (1 + open) / 2, 0.01);
  EXPECT_NEAR(middle(R"("occlusion": {"strength": 2})"), open * open, 0.01);
  EXPECT_NEAR(middle(R"("occlusion": {"bounce": 0.8}, )" + material(R"("color": 0.5)")),
              0.5 * open / (1 - 0.8 * 0.5 * (1 - open)), 0.01);
}

TEST_F(Occlusion, AMirrorDarkensWhereItWouldShowAWall) {
  // The floor before a wall, seen looking at the wall and away from it.
  const auto middle = [&](double side) {
    return draw(
               {kOpenShare, material(R"("type": "pbr", "specular": null, "metallic": 1, "roughness": 0.1)"),
                camera(perspective({0, 0.3, 0.5 * side}, kOrigin, 10)),
                R"("meshes": [{"shape": "plane", "scale": 3, "material": "m"}, {"shape": "plane", "scale": [3, 1, 1.5],
                     "rotation": [90, 0, 0], "position": [0, 1.5, -0.7], "material": "m"}])"})
        .at(kWidth / 2, kHeight / 2)
        .g;
  };
  EXPECT_LT(middle(1), 60);
  EXPECT_GT(middle(-1), 220);
}

TEST_F(Occlusion, WhatCastsNoShadowHidesNothing) {
  for (const char* keys : {R"("cast_shadows": false)", R"("draw": "wireframe")",
                           R"("material": {"opacity": 0.3, "alpha_cutoff": 0.5})"}) {
    const Image image = draw({kOpenShare, camera(perspective({0, 0.45, 0.1}, kOrigin, 60)),
                              with(R"("meshes": [{"shape": "plane", "scale": 3, "material": "m"},
                                       {"shape": "sphere", "position": [0, 1.5, 0], $}])",
                                   keys)});
    EXPECT_GE(least_level(image), 252) << keys;
  }
}

TEST_F(Occlusion, TheGroundIsAFloorUnlessItIsSeenFromBelow) {
  const std::string ball =
      R"("meshes": [{"shape": "sphere", "position": [0, 1, 0], "material": "m"}], "ground": {"material": "m"})";
  const auto shadow = [](const Ray& ray) -> std::optional<Paint> {
    const MaybeHit floor = hit_quad(ray, kOrigin, 50.0 * kX, 50.0 * kZ);
    if (!floor || hit_sphere(ray, kY, 1.05)) return std::nullopt;
    return Vec3(1 - ball_form_factor(floor->point, kY, 1));
  };
  EXPECT_TRUE(shows(draw({kOpenShare, camera(oblique), ball}), oblique, shadow, kBaked));
  EXPECT_GE(
      least_level(draw({kOpenShare, ball, R"("output": {"background": 1}, "camera": {"elevation": -60})"})),
      250);
}

using ContactShadow = RenderTest;

TEST_F(ContactShadow, IsDarkAtTheFootSofterFartherOffAndNothingAtTheBorder) {
  const std::string box =
      R"("output": {"background": "transparent", "width": 192, "height": 128}, "ambient": 1,
      "meshes": [{"shape": "cube", "material": "m"}], "ground": {"contact_shadow": true})";
  // 32 pixels to the unit, so the box ends at column 128.
  const Image above = draw({box, R"("camera": {"elevation": 90, "azimuth": 0, "projection": "orthographic",
                                              "height": 4})"});
  EXPECT_TRUE(warnings.empty());
  EXPECT_GT(above.at(128, 64).a, 90);
  EXPECT_GT(above.at(138, 64).a, 10);
  EXPECT_EQ(above.at(150, 64).a, 0);
  for (int x = 129; x < 192; ++x) EXPECT_LE(above.at(x, 64).a, above.at(x - 1, 64).a) << x;

  const Image tight = draw({box, R"("camera": {"margin": 0.02, "elevation": 50})"});
  for (int y = 0; y < tight.height; ++y) {
    for (int x = 0; x < tight.width; x += y == 0 || y == tight.height - 1 ? 1 : tight.width - 1)
      ASSERT_EQ(tight.at(x, y).a, 0) << x << ' ' << y;
  }
}

}  // namespace
}  // namespace diorama::test
