#include <cmath>

#include "render/fixture.h"

namespace diorama::test {
namespace {

using Lighting = RenderTest;

const Lamp kBulb{.position = Vec3(-0.4, 1.5, -0.8), .intensity = 1.6};
const std::string kBulbLight = R"("lights": [{"position": [-0.4, 1.5, -0.8], "intensity": 1.6}])";

Painter lit_floor(const Phong& surface, const std::vector<Lamp>& lamps, const Vec3& ambient = Vec3(0)) {
  return [=](const Ray& ray) { return shade(surface, ray, on_floor(ray), lamps, ambient); };
}

TEST_F(Lighting, EachKindOfLightFollowsItsEquation) {
  const Vec3 place(-0.4, 1.5, -0.8), aim(0.3, -1, 0.4);
  const std::string point = with(R"("position": $, )", place);
  const std::string spot = point + with(R"("type": "spot", "direction": $, "intensity": 2, )", aim);
  const auto spot_lamp = [&](double inner, double outer, std::string_view edge) {
    return Lamp{.position = place,
                .direction = aim,
                .intensity = 2,
                .inner_angle = inner,
                .outer_angle = outer,
                .edge = edge};
  };
  const std::string wide = R"("inner_angle": 10, "outer_angle": 50, )";
  const std::vector<std::pair<std::string, Lamp>> cases{
      {R"("type": "directional", "direction": [1, -6, 4], "color": [0.9, 0.6, 0.3])",
       {.direction = Vec3(1, -6, 4), .color = {0.9, 0.6, 0.3}}},
      {R"("type": "directional", "direction": [0, 1, 0.2])", {.direction = Vec3(0, 1, 0.2)}},
      {point + R"("intensity": 2)", {.position = place, .intensity = 2}},
      {point + R"("color": "#ff8040", "specular_color": [0, 2, 4])",
       {.position = place, .color = from_srgb(255, 128, 64), .specular_color = Vec3(0, 2, 4)}},
      {point + R"("attenuation": [1.2, 0, 0])", {.position = place, .attenuation = {1.2, 0, 0}}},
      {point + R"("attenuation": [0, 1, 0])", {.position = place, .attenuation = {0, 1, 0}}},
      {point + R"("attenuation": [0.5, 0.2, 0.1])", {.position = place, .attenuation = {0.5, 0.2, 0.1}}},
      {point + R"("range": 2.6, "intensity": 2)", {.position = place, .intensity = 2, .range = 2.6}},
      {point + R"("type": "spot", "target": [0.5, 0, 0])",
       {.position = place, .direction = 0.5 * kX - place}},
      {spot + wide + R"("edge": "smooth")", spot_lamp(10, 50, "smooth")},
      {spot + wide + R"("edge": "bright")", spot_lamp(10, 50, "bright")},
      {spot + wide + R"("edge": "quadratic")", spot_lamp(10, 50, "quadratic")},
      {spot + wide + R"("edge": "linear")", spot_lamp(10, 50, "linear")},
      {spot + R"("inner_angle": 0, "outer_angle": 8, "edge": "linear")", spot_lamp(0, 8, "linear")},
      {spot + R"("inner_angle": 25, "outer_angle": 25)", spot_lamp(25, 25, "smooth")},
      {spot + R"("inner_angle": 30, "outer_angle": 140)", spot_lamp(30, 140, "smooth")},
  };
  for (const auto& [keys, lamp] : cases) {
    const Image image = draw({floor_scene(), with(R"("lights": [{$}], "output": {"samples": 4})", keys)});
    EXPECT_TRUE(shows(image, floor_view(), lit_floor({}, {lamp}))) << keys;
  }
}

TEST_F(Lighting, EachMaterialTermFollowsItsEquation) {
  const Vec3 ambient(0.1, 0.15, 0.2);
  const std::vector<std::pair<std::string, Phong>> cases{
      {"", {}},
      {R"("color": "#c8703c")", {.base = from_srgb(0xc8, 0x70, 0x3c)}},
      {R"("emissive": [0.3, 0, 0.1])", {.emissive = {0.3, 0, 0.1}}},
      {R"("ambient": [2, 0, 0.5])", {.ambient = {2, 0, 0.5}}},
      {R"("diffuse": [0, 0.5, 1])", {.diffuse = {0, 0.5, 1}}},
      {R"("specular": [0.9, 0, 0.4], "diffuse": 0)", {.diffuse = Vec3(0), .specular = {0.9, 0, 0.4}}},
      {R"("shininess": 1)", {.shininess = 1}},
      {R"("shininess": 900)", {.shininess = 900}},
      {R"("type": "blinn_phong", "shininess": 60)", {.shininess = 60, .blinn = true}},
      {R"("color": [0.5, 0.2, 0.05], "specular": 1, "tint_specular": true)",
       {.base = {0.5, 0.2, 0.05}, .specular = Vec3(1), .tint_specular = true}},
      {R"("type": "unlit", "color": [0.5, 0.2, 0.05])",
       {.base = Vec3(0), .emissive = {0.5, 0.2, 0.05}, .specular = Vec3(0)}},
  };
  for (const auto& [keys, surface] : cases) {
    const Image image = draw({floor_scene(), kBulbLight, with(R"("ambient": $)", ambient), material(keys)});
    EXPECT_TRUE(shows(image, floor_view(), lit_floor(surface, {kBulb}, ambient))) << keys;
  }
}

TEST_F(Lighting, ASphereIsLitInPerspectiveAndOrthographicViews) {
  const std::vector<Lamp> lamps{{.direction = Vec3(1, -1, -0.5), .intensity = 0.7},
                                {.position = Vec3(3, 0, -1), .color = {4, 1, 0}}};
  for (const View& view : {perspective({1, 1, 3}, kOrigin), orthographic({1, 1, 3}, kOrigin, 2.2)}) {
    const Image image = draw({camera(view), R"("meshes": [{"shape": "sphere"}], "ambient": 0.05, "lights": [
        {"type": "directional", "direction": [1, -1, -0.5], "intensity": 0.7},
        {"position": [3, 0, -1], "color": [4, 1, 0]}])"});
    const auto painter = [&](const Ray& ray) {
      const MaybeHit hit = hit_sphere(ray, kOrigin, 1);
      return hit ? shade({}, ray, *hit, lamps, Vec3(0.05)) : kBackground;
    };
    EXPECT_TRUE(shows(image, view, painter, kFaceted));
  }
}

TEST_F(Lighting, LightsOnTheCameraAreGivenInItsFrame) {
  const View& view = floor_view();
  const auto in_world = [&](const Vec3& v) { return view.right * v.x + view.up * v.y - view.forward * v.z; };
  const Image image = draw({floor_scene(), R"("lights": [
      {"attach": "camera", "type": "directional", "direction": [1, 0, -1], "color": [0.4, 0, 0]},
      {"attach": "camera", "position": [1, 0.5, -2], "color": [0, 1, 0]},
      {"attach": "camera", "type": "spot", "position": [-1, 0, 0], "target": [0, 0, -4], "color": [0, 0, 9]}])"});
  EXPECT_TRUE(shows(image, view,
                    lit_floor({}, {{.direction = in_world({1, 0, -1}), .color = {0.4, 0, 0}},
                                   {.position = view.eye + in_world({1, 0.5, -2}), .color = {0, 1, 0}},
                                   {.position = view.eye + in_world(-kX),
                                    .direction = in_world({1, 0, -4}),
                                    .color = {0, 0, 9}}})));
}

TEST_F(Lighting, All256LightsCountOnceAndSoDoesAmbient) {
  std::vector<Lamp> lamps;
  std::string lights;
  for (int index = 0; index < 256; ++index) {
    const glm::ivec2 cell(index % 16, index / 16);
    const Vec3 position(cell.x * 0.3 - 2.3, 0.3, cell.y * 0.25 - 2.3);
    const Vec3 color = glm::dmat3(0.04)[index % 3];
    lamps.push_back({.position = position, .color = color, .range = 0.8});
    lights += with(R"($ {"position": $, "color": $, "range": 0.8})", index == 0 ? "" : ",", position, color);
  }
  const Parts scene{floor_scene(), with(R"("lights": [$], "ambient": 0.1)", lights),
                    material(R"("emissive": 0.05)"),
                    R"("output": {"width": 48, "height": 32, "tone_map": "aces"})"};
  const auto radiance = [&](const Ray& ray) {
    return shade({.emissive = Vec3(0.05)}, ray, on_floor(ray), lamps, Vec3(0.1));
  };
  EXPECT_TRUE(shows(draw(scene), floor_view(), [&](const Ray& ray) { return aces_tone_map(radiance(ray)); }));

  Parts blended = scene;
  blended.push_back(material(R"("opacity": 0.5)") + R"(, "output": {"tone_map": "none"})");
  EXPECT_TRUE(shows(draw(blended), floor_view(),
                    [&](const Ray& ray) { return (radiance(ray) + kBackground) / 2.0; }));
}

TEST_F(Lighting, GouraudInterpolatesWhatTheVerticesReceive) {
  const Triple corners{Vec3(-1.5, 0, 1), Vec3(1.5, 0, 0.5), Vec3(-0.6, 0, -1.7)};
  folder.write("t.obj", "v -1.5 0 1\nv 1.5 0 0.5\nv -0.6 0 -1.7\nvt 0 0\nf 1/1 2/1 3/1\n");
  write_png("tint.png", Image(1, 1, {255, 180, 90, 255}));
  const std::vector<std::tuple<std::string, Phong, Vec3>> cases{
      {R"("specular": 0)", {.specular = Vec3(0)}, Vec3(1)},
      {R"("specular": 0.6, "shininess": 3)", {.specular = Vec3(0.6), .shininess = 3}, Vec3(1)},
      {R"("specular": 0.6, "shininess": 3, "texture": "tint.png")",
       {.specular = Vec3(0.6), .shininess = 3},
       from_srgb(255, 180, 90)},
  };
  for (const auto& [keys, surface, texel] : cases) {
    Triple colors{};
    for (size_t index = 0; index < 3; ++index) {
      const Ray ray{floor_view().eye, glm::normalize(corners[index] - floor_view().eye)};
      colors[index] = texel * shade(surface, ray, {0, corners[index], kY}, {kBulb}, Vec3(0.05));
    }
    const Image image =
        draw({floor_scene(), kBulbLight, material(keys),
              R"("ambient": 0.05, "meshes": [{"file": "t.obj", "material": "m", "shading": "gouraud"}])"});
    EXPECT_TRUE(shows(image, floor_view(), [&](const Ray& ray) {
      const MaybeHit hit = hit_triangle(ray, corners);
      return hit ? interpolate(colors, *hit) : kBackground;
    })) << keys;
  }
}

TEST_F(Lighting, PbrFollowsTheGltfSpecification) {
  const Vec3 base(0.7, 0.4, 0.15);
  const Lamp lamp{.position = Vec3(-0.4, 1.5, -0.8), .intensity = 0.8};
  const std::string light = R"("lights": [{"position": [-0.4, 1.5, -0.8], "intensity": 0.8}])";
  const auto lit = [&](const Pbr& surface) {
    return [=](const Ray& ray) { return shade_pbr(surface, ray, on_floor(ray), lamp); };
  };
  for (const double metallic : {0.0, 0.5, 1.0}) {
    for (const double roughness : {0.15, 0.5, 1.0}) {
      const std::string keys =
          with(R"("type": "pbr", "color": $, "metallic": $, "roughness": $)", base, metallic, roughness);
      EXPECT_TRUE(
          shows(draw({floor_scene(), light, material(keys)}), floor_view(), lit({base, metallic, roughness})))
          << keys;
    }
  }
  write_png("orm.png", Image(1, 1, {10, 102, 153, 255}));
  const Image mapped =
      draw({floor_scene(), light, material(R"("type": "pbr", "metallic": 0.5, "roughness": 0.9,
      "metallic_roughness_map": "orm.png", "occlusion_map": "orm.png")")});
  EXPECT_TRUE(shows(mapped, floor_view(), lit({.metallic = 0.5 * 0.6, .roughness = 0.9 * 0.4})));
}

TEST_F(Lighting, ExposureComesBeforeTheToneMap) {
  const Phong surface{.base = {0.9, 0.35, 0.1}};
  const std::vector<std::pair<std::string, std::function<Vec3(const Vec3&)>>> maps{
      {"none", [](const Vec3& color) { return color; }},
      {"neutral", neutral_tone_map},
      {"aces", aces_tone_map}};
  for (const auto& map : maps) {
    for (const double stops : {-1.5, 0.0, 3.0}) {
      const std::string output = with(R"("output": {"tone_map": "$", "exposure": $})", map.first, stops);
      const Image image = draw({floor_scene(), kBulbLight, material(R"("color": [0.9, 0.35, 0.1])"), output});
      EXPECT_TRUE(shows(image, floor_view(), [&](const Ray& ray) {
        return map.second(shade(surface, ray, on_floor(ray), {kBulb}) * std::exp2(stops));
      })) << output;
    }
  }
}

TEST_F(Lighting, TheToneMapTakesUnlitAndTheSkyButNeverTheBackground) {
  Parts scene{camera(wall_view()), material(R"("type": "unlit", "color": [0.6, 0.3, 0.1])"),
              R"("meshes": [{"shape": "cube", "scale": 0.5, "material": "m"}],
                 "output": {"tone_map": "aces", "exposure": 1, "background": "#fa8001", "samples": 4})"};
  const auto cube_over = [](const Vec3& behind) {
    return [=](const Ray& ray) {
      return hit_quad(ray, kOrigin, kX / 2.0, kY / 2.0) ? aces_tone_map({1.2, 0.6, 0.2}) : behind;
    };
  };
  const Image image = draw(scene);
  EXPECT_TRUE(shows(image, wall_view(), cube_over(from_srgb(250, 128, 1))));
  EXPECT_EQ(image.at(0, 0), (Rgba8{250, 128, 1, 255}));
  scene.emplace_back(R"("environment": {"color": [0.1, 0.2, 2]})");
  EXPECT_TRUE(shows(draw(scene), wall_view(), cube_over(aces_tone_map({0.2, 0.4, 4}))));
}

TEST_F(Lighting, RawColourSpaceConvertsNothing) {
  write_png("tint.png", Image(1, 1, {255, 153, 51, 255}));
  const Image image =
      draw({floor_scene(), kBulbLight, material(R"("color": "#99ccff", "texture": "tint.png")"),
            R"("output": {"color_space": "raw"}, "ambient": "#333")"});
  const Phong surface{.base = Vec3(0.6, 0.8, 1) * Vec3(1, 0.6, 0.2)};
  EXPECT_TRUE(shows(image, floor_view(), lit_floor(surface, {kBulb}, Vec3(0.2)), {.raw = true}));
}

TEST_F(Lighting, TheStudioLightsEveryKindOfMaterialFromEverySide) {
  for (const char* keys :
       {"", R"("type": "mirror")", R"("type": "pbr")", R"("type": "pbr", "metallic": 1)"}) {
    for (const double azimuth : {30, 150, 270}) {
      const Image image = draw(
          {material(keys), with(R"("camera": {"azimuth": $})", azimuth),
           R"("lights": null, "meshes": [{"shape": "sphere", "material": "m"}], "output": {"background": "transparent"})"});
      double sum = 0;
      int darkest = 255, brightest = 0;
      for (const Rgba8& pixel : image.pixels) {
        if (pixel.a == 0) continue;
        sum += pixel.g;
        darkest = std::min<int>(darkest, pixel.g);
        brightest = std::max<int>(brightest, pixel.g);
      }
      EXPECT_NEAR(sum / covered_area(image), 165, 55) << keys << " from " << azimuth;
      EXPECT_GT(brightest - darkest, 70) << keys << " from " << azimuth;
    }
  }
}

}  // namespace
}  // namespace diorama::test
