#include <cmath>

#include "render/fixture.h"

namespace diorama::test {
namespace {

using Extremes = RenderTest;

TEST_F(Extremes, AnyImageSizeIsFilledToItsLastPixel) {
  for (const glm::ivec2& size : {glm::ivec2(1, 1), {33, 31}, {2051, 2}, {1, 700}}) {
    for (const int samples : {1, 4, 64}) {
      const std::string output =
          with(R"("output": {"width": $, "height": $, "samples": $})", size.x, size.y, samples);
      const Image image =
          draw({floor_scene(), output, R"("camera": {"fov_x": 60})", material(R"("type": "unlit", "color": 1,
          "ramp": {"space": "screen", "axis": [3, 4, 0], "from": 0, "to": 1.4, "colors": [0.1, 0.9]})")});
      EXPECT_EQ(glm::ivec2(image.width, image.height), size);
      EXPECT_TRUE(shows(image, floor_view(), [](const Ray& ray) {
        return Vec3(0.1 + 0.8 * glm::dot(ray.screen, {0.6, 0.8}) / 1.4);
      })) << output;
    }
  }
}

TEST_F(Extremes, BlindingLightIsWhiteUnderEveryToneMap) {
  for (const char* tone_map : {"none", "neutral", "aces"}) {
    for (const char* keys :
         {R"("type": "unlit", "color": 1e12)", R"("emissive": 1e6, "opacity": 0.5)", R"("type": "pbr")"}) {
      const Image image = draw({floor_scene(), material(keys),
                                with(R"("output": {"tone_map": "$", "exposure": 60, "samples": 4},
          "lights": [{"type": "directional", "intensity": 1e12}], "environment": {"color": 0})",
                                     tone_map)});
      EXPECT_TRUE(shows(image, floor_view(), [](const Ray&) { return Vec3(1); })) << tone_map << ", " << keys;
    }
  }
}

TEST_F(Extremes, LightsAndExponentsAtTheirLimitsLeaveNoStrayPixel) {
  const Vec3 on_a_pixel(0.5 / 32, 0.5 / 32, 0);
  struct Case {
    std::string material_keys, light_keys;
    Phong surface;
    Lamp lamp;
  };
  const std::vector<Case> cases{
      {R"("shininess": 0)",
       R"("type": "directional", "direction": [0, -1, -1])",
       {.shininess = 0},
       {.direction = -kY - kZ}},
      {R"("shininess": 1e6)", R"("position": [0, 0, 2])", {.shininess = 1e6}, {.position = 2.0 * kZ}},
      {R"("type": "blinn_phong")",
       R"("type": "directional", "direction": [0, 0, 1])",
       {.blinn = true},
       {.direction = kZ}},
      {R"("type": "pbr", "roughness": 0, "color": 0)",
       R"("type": "directional", "direction": [0, 0, 1])",
       {},
       {.direction = kZ}},
      {"", with(R"("position": $, "intensity": 0)", on_a_pixel), {}, {.direction = kZ}},
      {"", R"("position": [0, 0, 1e9], "intensity": 5e17)", {}, {.position = 1e9 * kZ, .intensity = 5e17}},
  };
  for (const auto& item : cases) {
    const Image image = draw({wall_scene(), material(item.material_keys), material(R"("emissive": 0.1)"),
                              with(R"("lights": [{$}])", item.light_keys)});
    EXPECT_TRUE(
        shows(image, wall_view(),
              [&item](const Ray& ray) { return 0.1 + shade(item.surface, ray, on_wall(ray), {item.lamp}); }))
        << item.material_keys << "; " << item.light_keys;
  }
}

TEST_F(Extremes, FlatAndSinglePointModelsAreFramedAndDrawn) {
  folder.write("point.obj", "v 3 4 5\np 1\n");
  folder.write("line.obj", "v 0 0 0\nv 1 0 0\nl 1 2\n");
  for (const char* mesh : {R"("shape": "plane")", R"("shape": "cube", "scale": [1, 0, 1])",
                           R"("file": "point.obj")", R"("file": "line.obj")"}) {
    for (const char* projection : {"perspective", "orthographic"}) {
      const Image image = draw({with(R"("camera": {"elevation": 90, "projection": "$"}, "ambient": 1,
          "output": {"background": "transparent"}, "meshes": [{$, "point_size": 2}])",
                                     projection, mesh)});
      EXPECT_EQ(image.at(kWidth / 2, kHeight / 2), (Rgba8{231, 231, 231, 255})) << mesh << ", " << projection;
      EXPECT_EQ(image.at(0, 0).a, 0) << mesh << ", " << projection;
    }
  }
}

TEST_F(Extremes, ANearbyDecalStaysInFrontInADeepScene) {
  // A millimetre apart at 2 metres, with a wall 10 kilometres behind them.
  const View view = perspective(2.0 * kZ, kOrigin);
  const auto square = [](double scale, double z, double grey) {
    return with(R"({"shape": "plane", "rotation": [90, 0, 0], "scale": $, "position": [0, 0, $],
        "material": {"type": "unlit", "color": $}})",
                scale, z, grey);
  };
  const Image image = draw({camera(view), with(R"("meshes": [$, $, $])", square(1e5, -1e4, 0.1),
                                               square(0.6, 0, 0.4), square(0.3, 0.001, 1))});
  EXPECT_TRUE(shows(image, view, [](const Ray& ray) {
    return Vec3(hit_quad(ray, 0.001 * kZ, 0.3 * kX, 0.3 * kY) ? 1
                : hit_quad(ray, kOrigin, 0.6 * kX, 0.6 * kY)  ? 0.4
                                                              : 0.1);
  }));
}

TEST_F(Extremes, ASmallObjectInAWideSceneKeepsItsShadow) {
  const Vec3 place(-2, 2.5, -1.5);
  const std::vector<std::pair<std::string, Lamp>> lights{
      {R"("type": "directional", "direction": [2, -2, 1])", {.direction = Vec3(2, -2, 1)}},
      {with(R"("position": $, "intensity": 10)", place), {.position = place, .intensity = 10}}};
  for (const auto& light : lights) {
    const Image image = draw({camera(floor_view()), with(R"("meshes": [{"shape": "plane", "scale": 1000},
        {"shape": "plane", "scale": 0.4, "position": [0, 0.6, 0]},
        {"shape": "cube", "position": [800, 1, -700]}, {"shape": "cube", "position": [-700, 1, 900]}],
        "lights": [{"shadows": true, $}])",
                                                         light.first)});
    EXPECT_TRUE(shows(
        image, floor_view(),
        [&](const Ray& ray) {
          const auto sheet = [](const Ray& probe) { return hit_quad(probe, 0.6 * kY, 0.4 * kX, 0.4 * kZ); };
          const Hit hit = sheet(ray).value_or(on_floor(ray));
          const bool shadowed = !sheet(ray) && sheet({hit.point, light.second.seen_from(hit.point)});
          return shadowed ? Vec3(0) : shade({}, ray, hit, {light.second});
        },
        {.reach = 1}))
        << light.first;
  }
}

// OpenGL blends in half floats, whose rounding adds up to 3 levels over 200 layers.
TEST_F(Extremes, SixtyFourBlendedLayersAllCount) {
  std::string layers;
  for (int index = 0; index < 64; ++index) {
    layers += with(
        R"($ {"shape": "plane", "scale": 2, "rotation": [90, 0, 0], "position": [0, 0, $], "material": "m"})",
        index == 0 ? "" : ",", index * 0.01);
  }
  const Image image = draw({camera(wall_view()), material(R"("type": "unlit", "color": 1, "opacity": 0.01)"),
                            with(R"("meshes": [$])", layers)});
  EXPECT_TRUE(shows(image, wall_view(),
                    [](const Ray&) { return glm::mix(Vec3(1), kBackground, std::pow(0.99, 64)); }));
}

}  // namespace
}  // namespace diorama::test
