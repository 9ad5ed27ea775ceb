#include <numbers>

#include "render/skies.h"
#include "render/traced.h"

namespace diorama::test {
namespace {

using TracedLight = TracedTest;

// From under the things that hang over a floor.
const View& low_view() {
  static const View view = [] {
    View from_above = orthographic(0.5 * kY, kOrigin, 2);
    from_above.right = kX;
    from_above.up = -kZ;
    return from_above;
  }();
  return view;
}

std::string over_a_floor(const std::string& meshes) {
  return camera(low_view()) +
         with(R"(, "meshes": [{"shape": "plane", "scale": 50, "material": "m"}, $])", meshes);
}

// Covers x < 0 at a height of 1.
const std::string kAwning =
    R"({"shape": "plane", "scale": 20, "position": [-20, 1, 0], "material": {"type": "unlit", "color": 0}})";

TEST_F(TracedLight, AGlowingBallLightsAFloorByItsFormFactor) {
  for (const std::string& keys : {kDiffuseOnly, std::string(R"("type": "phong")")}) {
    const Image image =
        draw({noisy(256), material(keys + R"(, "color": 0.5)"), over_a_floor(R"({"shape": "sphere",
        "scale": 0.3, "position": [0.4, 1, 0], "material": {"type": "unlit", "color": 0, "emissive": [12, 8, 4]}})")});
    EXPECT_TRUE(shows(image, low_view(),
                      [](const Ray& ray) {
                        return Vec3(12, 8, 4) * 0.5 * ball_form_factor(on_floor(ray).point, {0.4, 1, 0}, 0.3);
                      },
                      {.levels = 4, .reach = 0.2}))
        << keys;
  }
}

TEST_F(TracedLight, AnEmissiveMapShinesOnlyWhereItIsBright) {
  Image map(16, 16, {0, 0, 0, 255});
  map.at(3, 8) = {255, 255, 255, 255};
  write_png("spot.png", map);
  const Image image =
      draw({noisy(64), material(kDiffuseOnly + R"(, "color": 1)"), over_a_floor(R"({"shape": "plane",
      "position": [0, 1, 0], "material": {"type": "unlit", "color": 0, "emissive": 100,
      "emissive_map": {"file": "spot.png", "filter": "nearest"}}})")});
  EXPECT_TRUE(shows(image, low_view(),
                    [](const Ray& ray) {
                      const double squared =
                          std::pow(glm::distance(on_floor(ray).point, Vec3(-0.5625, 1, 0.0625)), 2);
                      return Vec3(100.0 / 64 / (std::numbers::pi * squared * squared));
                    },
                    {.levels = 4, .reach = 0.3}));
}

// Inside a glowing shell, each bounce adds the albedo's next power.
TEST_F(TracedLight, BouncesAddUpAsAGeometricSeries) {
  for (const int bounces : {0, 1, 8}) {
    const RadianceImage image = radiance(
        {camera(perspective(kOrigin, kZ)), noisy(64),
         material(kDiffuseOnly + R"(, "color": [0.8, 0.5, 0], "emissive": 0.1)"),
         with(R"("meshes": [{"shape": "cube", "material": "m"}], "output": {"bounces": $})", bounces)});
    const Vec3 albedo(0.8, 0.5, 0);
    const Vec3 series = 0.1 * (1.0 - glm::pow(albedo, Vec3(bounces + 2))) / (1.0 - albedo);
    EXPECT_LT(glm::distance(Vec3(mean(image)), series), 0.003) << bounces;
    EXPECT_TRUE(warnings.empty());
  }
}

TEST_F(TracedLight, AmbientLightAndAnEvenSkyAreHiddenByWhatStandsBefore) {
  for (const char* light : {R"("ambient": 0.8)", R"("environment": {"color": 0.8})"}) {
    const Image image =
        draw({noisy(256), light, material(R"("color": 1)"), over_a_floor(R"({"shape": "sphere",
        "scale": 0.6, "position": [0, 1.2, 0], "material": {"type": "unlit", "color": 0}})")});
    EXPECT_TRUE(shows(image, low_view(),
                      [](const Ray& ray) {
                        return Vec3(0.8 * (1 - ball_form_factor(on_floor(ray).point, {0, 1.2, 0}, 0.6)));
                      },
                      {.levels = 3, .reach = 0.2}))
        << light;
  }
}

TEST_F(TracedLight, TheDenoiserTakesTheNoiseAwayAndLeavesATextureSharp) {
  Image board(2, 2, {60, 60, 60, 255});
  board.at(0, 0) = board.at(1, 1) = {255, 255, 255, 255};
  write_png("board.png", board);
  // Each square is one pixel.
  Parts scene{
      noisy(16, kHeight), R"("ambient": 0.8)",
      material(R"("color": 1, "texture": {"file": "board.png", "filter": "nearest"}, "uv_scale": 1600)"),
      over_a_floor(R"({"shape": "sphere", "scale": 0.6, "position": [0, 1.2, 0],
                               "material": {"type": "unlit", "color": 0}})")};
  const auto error_of = [&](const RadianceImage& image) {
    RadianceImage truth(kWidth, kHeight);
    for (int y = 0; y < kHeight; ++y) {
      for (int x = 0; x < kWidth; ++x) {
        const Vec3 point = on_floor(low_view().ray(Vec2(x + 0.5, y + 0.5) / Vec2(kWidth, kHeight))).point;
        const double albedo = (x + y) % 2 == 0 ? 1 : srgb_to_linear(60 / 255.0);
        truth.at(x, y) = glm::vec4(albedo * 0.8 * (1 - ball_form_factor(point, {0, 1.2, 0}, 0.6)));
      }
    }
    return difference(image, truth).x;
  };
  const double raw = error_of(radiance(scene));
  scene.push_back(kDenoised);
  EXPECT_LT(error_of(radiance(scene)), raw / 4);
}

TEST_F(TracedLight, ASmallSunInTheSkyGivesACleanSharpShadow) {
  constexpr int kRows = 256;
  const Vec3 sun = lat_long_direction(40, 60, kRows);
  folder.write("sun.hdr", radiance_file(kRows, [&](const Vec3& way) {
                 return Vec3(glm::distance(way, sun) < 1e-6 ? 16384 : 0);
               }));
  const double solid_angle = std::pow(std::numbers::pi / kRows, 2) * std::sqrt(1 - sun.y * sun.y);
  for (const double rotation : {0.0, 130.0}) {
    const Vec3 towards = turned(sun, kY, rotation);
    const Image image =
        draw({noisy(4, kHeight), material(kDiffuseOnly + R"(, "color": 1)"), over_a_floor(kAwning),
              with(R"("environment": {"file": "sun.hdr", "rotation": $})", rotation)});
    EXPECT_TRUE(shows(image, low_view(),
                      [&](const Ray& ray) {
                        const bool is_lit = on_floor(ray).point.x + towards.x / towards.y > 0;
                        return Vec3(is_lit ? 16384 * solid_angle * sun.y / std::numbers::pi : 0);
                      },
                      {.reach = 1.2}))
        << rotation;
  }
}

TEST_F(TracedLight, LightsCastShadowsUnlessTheSceneSaysNoAndTheirSizeSoftensThem) {
  // The share of a disc that lies before a line, which is `place` radii past its centre.
  const auto uncovered = [](double place) {
    const double x = std::clamp(place, -1.0, 1.0);
    return 0.5 + (x * std::sqrt(1 - x * x) + std::asin(x)) / std::numbers::pi;
  };
  const std::vector<std::pair<const char*, std::function<double(double)>>> lights{
      {R"("type": "directional")", [](double x) { return x > 0 ? 1 : 0; }},
      {R"("type": "directional", "shadows": false)", [](double) { return 1; }},
      {R"("type": "directional", "angle": 60)", [&](double x) { return uncovered(x * std::sqrt(3)); }},
      {R"("position": [0, 101, 0], "attenuation": [1, 0, 0], "radius": 50)",
       [&](double x) { return uncovered(x * 2); }}};
  for (const auto& light : lights) {
    const Image image = draw({noisy(256), material(R"("color": 0.8, "specular": 0)"), over_a_floor(kAwning),
                              with(R"("lights": [{$}])", light.first)});
    EXPECT_TRUE(shows(image, low_view(),
                      [&](const Ray& ray) { return Vec3(0.8 * light.second(on_floor(ray).point.x)); },
                      {.levels = 4, .reach = 0.4}))
        << light.first;
  }
}

TEST_F(TracedLight, ManyLightsShareTheirRaysAndLoseNothing) {
  std::string lights;
  for (int index = 0; index < 100; ++index) {
    lights += with(R"($ {"type": "directional", "direction": [$, -1, 0], "color": [$, 0.01, 0]})",
                   index > 0 ? "," : "", index < 30 ? 9 : -9, index % 2 == 0 ? 0.02 : 0);
  }
  // The first thirty come from behind the awning.
  const Vec3 seen = mean(radiance({noisy(32), material(R"("color": 1, "specular": 0)"), over_a_floor(kAwning),
                                   with(R"("lights": [$])", lights)}));
  EXPECT_LT(glm::distance(seen, Vec3(0.7, 0.7, 0) / std::sqrt(82)), 0.001);
}

TEST_F(TracedLight, AShadowOnlyGroundCatchesEveryKindOfLight) {
  // A speck sets the ground's height, and the ball hangs above the camera.
  const std::string meshes =
      R"({"shape": "cube", "scale": 1e-4}, {"shape": "sphere", "scale": 0.6, "position": [0, 1.2, 0]})";
  const std::string ground = camera(low_view()) + R"(, "ground": {"shadow_only": true, "opacity": 0.9})";
  const auto hidden_sky = [](const Ray& ray) {
    return 0.9 * ball_form_factor(on_floor(ray).point, {0, 1.2, 0}, 0.6);
  };
  const auto under_ball = [](const Ray& ray) { return glm::length(on_floor(ray).point) < 0.6 ? 0.9 : 0; };
  const std::string all = with(R"("meshes": [$])", meshes);
  const std::string transparent = R"("output": {"background": "transparent"})";

  EXPECT_TRUE(shows(draw({noisy(256), ground, all, transparent, R"("ambient": 0.3)"}), low_view(),
                    [&](const Ray& ray) { return Paint(Vec3(0), hidden_sky(ray)); },
                    {.levels = 5, .reach = 0.2}));
  EXPECT_TRUE(warnings.empty());
  EXPECT_TRUE(shows(draw({noisy(256), ground, all, R"("environment": {"color": 0.7})"}), low_view(),
                    [&](const Ray& ray) { return Vec3(0.7 * (1 - hidden_sky(ray))); },
                    {.levels = 3, .reach = 0.2}));
  const std::string lamp = with(
      R"("meshes": [$, {"shape": "cube", "scale": 0.1, "position": [0, 300, 0], "material": {"emissive": 1e6}}])",
      meshes);
  for (const std::string& light : {all + R"(, "lights": [{"type": "directional"}])", lamp}) {
    const Image image = draw({noisy(8, 32), kDenoised, ground, light, R"("output": {"background": 1})"});
    EXPECT_TRUE(shows(image, low_view(), [&](const Ray& ray) { return Vec3(1 - under_ball(ray)); },
                      {.levels = 3, .reach = 1}))
        << light;
    EXPECT_EQ(image.at(3, 3), (Rgba8{255, 255, 255, 255}));
  }
}

TEST_F(TracedLight, NothingShadowsItselfFromMillimetresToKilometresOrFarFromTheOrigin) {
  const Vec3 to_light = glm::normalize(Vec3(1, 0.6, 0.4));
  const Vec3 normal = turned(turned(kY, kX, 25), kZ, 10);
  for (const auto& scene : {std::pair(1e-3, 0.0), {1.0, 0.0}, {1e3, 0.0}, {1.0, 3e6}, {1e-3, 1e3}}) {
    const double size = scene.first, offset = scene.second;
    // A smooth ball, a slanted floor far wider than the view, and a light that grazes it.
    const Vec3 place(offset, -offset, offset / 3);
    const View view = perspective(place + Vec3(0, 3, 4) * size, place);
    const Vec3 centre = place + normal * size;
    const Image image = draw(
        {camera(view), noisy(1, kHeight), material(R"("color": 1, "specular": 0)"),
         with(R"("output": {"bounces": 0}, "lights": [{"type": "directional", "direction": $}], "meshes": [
        {"shape": "plane", "scale": $, "rotation": [25, 0, 10], "position": $, "material": "m"},
        {"shape": "sphere", "scale": $, "position": $, "material": "m"}])",
              -to_light, 1000 * size, place, size, centre)});
    EXPECT_TRUE(
        shows(image, view,
              [&](const Ray& ray) {
                if (const MaybeHit ball = hit_sphere(ray, centre, size))
                  return Vec3(std::max(glm::dot(ball->normal, to_light), 0.0));
                const Vec3 point = ray.origin + ray.direction * (glm::dot(place - ray.origin, normal) /
                                                                 glm::dot(ray.direction, normal));
                return Vec3(hit_sphere({point, to_light}, centre, size) ? 0 : glm::dot(normal, to_light));
              },
              {.levels = 3, .reach = 0.15}))
        << size << " at " << offset;
  }
}

}  // namespace
}  // namespace diorama::test
