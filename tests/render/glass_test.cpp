#include <cmath>

#include "render/fixture.h"

namespace diorama::test {
namespace {

// With no reflection, glass passes exactly its colour.
const std::string kClearGlass =
    R"("type": "pbr", "color": 1, "roughness": 0, "transmission": 1, "specular_weight": 0)";

// A plane that faces +Z and fills the wall's view.
std::string pane(double z, const std::string& more) {
  return with(R"({"shape": "plane", "scale": 4, "rotation": [90, 0, 0], "position": [0, 0, $], $})", z, more);
}

std::string glass_pane(double z, const std::string& keys) {
  return pane(z, with(R"("material": {$, $})", kClearGlass, keys));
}

// Unlit, from black at x = -2 to white at x = 2.
const std::string kRampWall = pane(
    -2,
    R"("material": {"type": "unlit", "color": 1, "ramp": {"axis": "x", "from": -2, "to": 2, "colors": [0, 1]}})");

double on_ramp(double x) { return 0.5 + x / 4; }

class Glass : public RenderTest {
 protected:
  Image draw_meshes(const std::vector<std::string>& meshes, const std::string& more = "") {
    std::string list;
    for (const std::string& mesh : meshes) list += (list.empty() ? "" : ", ") + mesh;
    return draw({camera(wall_view()), R"("ambient": 0.001)", with(R"("meshes": [$])", list), more});
  }
};

TEST_F(Glass, AThinPaneShowsWhatIsBehindItUnmovedAndTinted) {
  const Vec3 tint(0.9, 0.5, 0.2);
  for (const char* output : {R"("samples": 1)", R"("samples": 4)", R"("samples": 64)"}) {
    const Image image = draw_meshes({glass_pane(0, with(R"("color": $)", tint)), kRampWall},
                                    with(R"("output": {$})", output));
    EXPECT_TRUE(shows(image, wall_view(), [&](const Ray& ray) { return tint * on_ramp(ray.origin.x); },
                      {.reach = 0.3}))
        << output;
  }
  const Image exposed =
      draw_meshes({glass_pane(0, R"("specular_weight": 1)"), kRampWall}, R"("output": {"exposure": -1})");
  EXPECT_TRUE(shows(exposed, wall_view(), [](const Ray& ray) { return Vec3(0.48 * on_ramp(ray.origin.x)); }));
}

TEST_F(Glass, ShowsGlassAndBlendedSurfacesBehindIt) {
  const Image image =
      draw_meshes({glass_pane(0, R"("color": [1, 1, 0.5])"), glass_pane(1, R"("color": [0.5, 1, 1])"),
                   pane(-0.5, R"("material": {"type": "unlit", "color": 1, "opacity": 0.25})"),
                   glass_pane(-1, R"("color": [1, 0.5, 1])"), kRampWall});
  EXPECT_TRUE(shows(image, wall_view(), [](const Ray& ray) {
    return Vec3(0.5, 1, 0.5) * (0.25 + 0.75 * Vec3(1, 0.5, 1) * on_ramp(ray.origin.x));
  }));
}

TEST_F(Glass, AThinShellShowsWhatIsInsideItAndItsOwnFarWall) {
  const std::string shell =
      with(R"({"shape": "cube", "scale": [2, 2, 1], "material": {$, "color": 0.7}})", kClearGlass);
  const std::string inside =
      R"({"shape": "cube", "scale": 0.5, "material": {"type": "unlit", "color": [1, 0, 0]}})";
  EXPECT_TRUE(shows(draw_meshes({shell, inside, kRampWall}), wall_view(), [](const Ray& ray) {
    return hit_box(ray, kOrigin, {0.5 * kX, 0.5 * kY, 0.5 * kZ}) ? 0.7 * kX
                                                                 : Vec3(0.49 * on_ramp(ray.origin.x));
  }));
}

TEST_F(Glass, AVolumeRefractsBySnellsLawAndPartsTheColours) {
  // The normal leans 40 degrees towards +X. The mesh's scale multiplies the thickness.
  const Vec3 normal = turned(kZ, kY, 40);
  const std::string slab = with(R"({"rotation": [0, 40, 0], "position": [0, 0, 1], "children": [$]})",
                                glass_pane(0, R"("thickness": 0.25, "ior": 1.6, "dispersion": 12)"));
  EXPECT_TRUE(shows(draw_meshes({slab, kRampWall}), wall_view(), [&](const Ray& ray) -> std::optional<Paint> {
    if (ray.origin.x < -1) return {};  // rays leave the image
    const auto through = [&](double ior) {
      return on_ramp(ray.origin.x + glm::refract(-kZ, normal, 1 / ior).x);
    };
    const double spread = 0.6 * 0.025 * 12;
    return Vec3(through(1.6 - spread), through(1.6), through(1.6 + spread));
  }));
}

TEST_F(Glass, AVolumeAbsorbsByBeersLaw) {
  write_png("t.png", Image(1, 1, {255, 102, 255, 255}));
  const Vec3 color(0.9, 0.5, 0);
  const std::string volume =
      with(R"("thickness": 0.5, "attenuation_color": $, "attenuation_distance": 3)", color);
  for (const auto& [keys, depth] :
       {std::pair{volume, 2.0}, {volume + R"(, "thickness_map": "t.png")", 0.8}}) {
    const Vec3 passing = glm::pow(color, Vec3(depth / 3));
    EXPECT_TRUE(shows(draw_meshes({glass_pane(0, keys), kRampWall}), wall_view(), [&](const Ray& ray) {
      return passing * on_ramp(ray.origin.x);
    })) << depth;
  }
}

TEST_F(Glass, RoughnessBlursWhatIsBehindAndKeepsItsMean) {
  const std::string halves =
      R"({"shape": "plane", "scale": 2, "rotation": [90, 0, 0], "position": [2, 0, -1], "material": {"type": "unlit"}})";
  const auto beside_edge = [&](const std::string& keys) {
    const Image image = draw_meshes({glass_pane(0, keys), halves}, R"("output": {"background": 0})");
    const Rgba8 left = image.at(kWidth / 2 - 3, kHeight / 2), right = image.at(kWidth / 2 + 2, kHeight / 2);
    const double dark = srgb_to_linear(left.g / 255.0);
    EXPECT_NEAR(dark + srgb_to_linear(right.g / 255.0), 0.8, 0.02) << keys;
    return dark;
  };
  EXPECT_EQ(beside_edge(R"("roughness": 0)"), 0);
  EXPECT_EQ(beside_edge(R"("roughness": 0.8, "ior": 1)"), 0);
  double last = 0;
  for (const double roughness : {0.35, 0.55, 0.9}) {
    const double dark = beside_edge(with(R"("roughness": $)", roughness));
    EXPECT_GT(dark, last + 0.03) << roughness;
    last = dark;
  }
}

TEST_F(Glass, WhatIsInFrontLeavesNoGhost) {
  const std::string post =
      R"({"shape": "cube", "scale": 0.25, "position": [0, 0, 1], "material": {"type": "unlit"}})";
  const Image image = draw_meshes({glass_pane(0, R"("roughness": 0.7)"), post});
  EXPECT_TRUE(shows(image, wall_view(), [](const Ray& ray) {
    return hit_box(ray, kZ, {0.25 * kX, 0.25 * kY, 0.25 * kZ}) ? Vec3(0.8) : kBackground;
  }));
}

TEST_F(Glass, TheBackgroundShowsThroughWithoutTheToneMap) {
  const Image white =
      draw_meshes({glass_pane(0, R"("ior": 1.5)")}, R"("output": {"background": 1, "tone_map": "aces"})");
  EXPECT_TRUE(shows(white, wall_view(), [](const Ray&) { return Vec3(1); }));
  const Vec3 tint(0.9, 0.5, 0.2), background(0.3, 0.6, 0.9);
  const Image tinted = draw_meshes({glass_pane(0, with(R"("color": $, "emissive": 0.3)", tint))},
                                   with(R"("output": {"background": $})", background));
  EXPECT_TRUE(shows(tinted, wall_view(), [&](const Ray&) { return tint * background + 0.3; }));
}

TEST_F(Glass, KeepsItsHighlightsOverATransparentBackground) {
  const Image image = draw_meshes({glass_pane(0, R"("specular_weight": 1, "roughness": 0.25)")},
                                  R"("output": {"background": "transparent"},
                                     "lights": [{"type": "point", "position": [0, 0, 1]}])");
  EXPECT_EQ(image.at(kWidth / 2, kHeight / 2), (Rgba8{255, 255, 255, 255}));
  EXPECT_NEAR(image.at(0, 0).a, 0.04 * 255, 1.5);
}

TEST_F(Glass, OpacityFadesItAndACutOutCutsIt) {
  EXPECT_TRUE(shows(draw_meshes({glass_pane(0, R"("color": 0.2, "opacity": 0.5)"), kRampWall}), wall_view(),
                    [](const Ray& ray) { return Vec3(0.6 * on_ramp(ray.origin.x)); }));
  EXPECT_TRUE(
      shows(draw_meshes({glass_pane(0, R"("color": 0.2, "opacity": 0.6, "alpha_cutoff": 0.5)"), kRampWall}),
            wall_view(), [](const Ray& ray) { return Vec3(0.2 * on_ramp(ray.origin.x)); }));
}

TEST_F(Glass, CastsAShadowOnlyWhereItIsNotClear) {
  Image halves(2, 1, {255, 0, 0, 255});
  halves.at(1, 0).r = 0;
  write_png("t.png", halves);
  const std::string wall = pane(0, R"("material": {"color": 0.5, "specular": 0})");
  const std::string sun =
      R"("ambient": 0, "lights": [{"type": "directional", "direction": [0, 0, -1], "shadows": true}])";
  // The glass is behind the camera.
  const auto lit = [&](const std::string& keys) {
    const Image image = draw_meshes({wall, glass_pane(6, keys)}, sun);
    return std::pair(image.at(10, 10).g > 180, image.at(kWidth - 10, 10).g > 180);
  };
  EXPECT_EQ(lit(R"("transmission": 1)"), std::pair(true, true));
  EXPECT_EQ(lit(R"("transmission": 0.3)"), std::pair(false, false));
  EXPECT_EQ(lit(R"("metallic": 0.9)"), std::pair(false, false));
  EXPECT_EQ(lit(R"("transmission_map": {"file": "t.png", "filter": "nearest"})"), std::pair(true, false));
}

TEST_F(Glass, HasNoSeamBetweenTheRegionsOfALargeImage) {
  // Each ray leaves some 70 pixels to the left of where it entered, and so in another region near their
  // edges.
  const View view = orthographic(5.0 * kZ, kOrigin, 4.0 * 8 / 4400);
  const Vec3 normal = turned(kZ, kY, 40);
  const std::string slab = with(R"({"rotation": [0, 40, 0], "position": [0, 0, 1], "children": [$]})",
                                glass_pane(0, R"("thickness": 0.0625, "roughness": 0.9)"));
  const Image image =
      draw_meshes({slab, kRampWall}, camera(view) + R"(, "output": {"width": 4400, "height": 8})");
  for (int x = 100; x < image.width; ++x) {
    const double wanted = on_ramp((x + 0.5) * 4 / 4400 - 2 + 0.25 * glm::refract(-kZ, normal, 1 / 1.5).x);
    ASSERT_NEAR(image.at(x, 4).g, 255 * linear_to_srgb(wanted), 1.5) << x;
  }
}

TEST_F(Glass, CountsWhatIsBehindItOnceUnderManyLights) {
  std::string lights = R"({"type": "directional", "direction": [0, 0, -1], "intensity": 0.01})";
  const std::string one = lights;
  for (int count = 1; count < 70; ++count) lights += ", " + one;
  const Image image = draw_meshes({glass_pane(0, R"("color": 0.5, "ior": 1, "roughness": 0.5)"),
                                   pane(-1, R"("material": {"color": 1, "specular": 0})")},
                                  with(R"("lights": [$])", lights));
  EXPECT_TRUE(shows(image, wall_view(), [](const Ray&) { return Vec3(0.35); }));
}

}  // namespace
}  // namespace diorama::test
