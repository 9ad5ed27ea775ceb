#include <cmath>
#include <numbers>

#include "render/fixture.h"
#include "render/layer_equations.h"
#include "render/skies.h"

namespace diorama::test {
namespace {

const Basis kFloorBasis{kX, -kZ, kY};
const Vec3 kRust{0.7, 0.3, 0.1};
const std::string kSmallAndBlack = R"("output": {"width": 24, "height": 16, "background": 0})";

// Each layer alone, on a dielectric and on a metal, and then all at once.
const std::vector<Layered> kLayerCases{
    {.base = kRust, .ior = 2.2},
    {.base = kRust, .ior = 1.1},
    {.base = kRust, .ior = 0, .specular_tint = {0.1, 0.3, 0.6}},
    {.base = kRust, .specular_weight = 0.3},
    {.base = kRust, .metallic = 0.4, .specular_tint = {40, 6, 0}},
    {.base = kRust, .transmission = 0.7},
    {.base = kRust, .metallic = 0.3, .ior = 1.3, .transmission = 1},
    {.base = kRust, .diffuse_transmission = 0.6, .diffuse_transmission_color = {0.2, 0.9, 0.4}},
    {.base = Vec3(0.02), .iridescence = 1, .iridescence_ior = 1.9, .iridescence_thickness = 310},
    {.base = kRust, .metallic = 1, .iridescence = 0.8, .iridescence_thickness = 520},
    {.base = Vec3(0.3, 0.1, 0.01), .metallic = 1, .iridescence = 1, .iridescence_ior = 2.1},
    {.base = kRust, .metallic = 1, .roughness = 0.35, .anisotropy = 0.7},
    {.base = kRust, .roughness = 0.3, .anisotropy = 0.5, .anisotropy_rotation = 35},
    {.base = Vec3(0.1), .sheen_color = {0.9, 0.4, 1}, .sheen_roughness = 0.45},
    {.base = kRust, .metallic = 1, .sheen_color = {0.2, 0.6, 0.3}, .sheen_roughness = 1},
    {.base = kRust, .roughness = 0.9, .clearcoat = 1, .clearcoat_roughness = 0.3},
    {kRust,
     0.2,
     0.45,
     1.7,
     0.8,
     {1, 2, 0.5},
     0.3,
     0.4,
     {0.3, 0.5, 0.9},
     0.6,
     1.4,
     350,
     0.5,
     -60,
     {0.3, 0.3, 0.6},
     0.6,
     0.7,
     0.35},
};

// One lamp where the floor mirrors it, one low at the side, and one under the floor.
const std::vector<Lamp> kLayerLamps{{.position = Vec3(-0.4, 2, -1.5), .intensity = 1.5},
                                    {.direction = Vec3(-3, -1, -1), .intensity = 0.8},
                                    {.position = Vec3(-0.2, -2, -1), .intensity = 1.5}};

std::string lamp_keys() {
  std::string keys;
  for (const Lamp& lamp : kLayerLamps) {
    keys += keys.empty() ? R"("lights": [)" : ", ";
    keys += lamp.position
                ? with(R"({"type": "point", "position": $, "intensity": $})", *lamp.position, lamp.intensity)
                : with(R"({"type": "directional", "direction": $, "intensity": $})",
                       lamp.direction.value_or(kY), lamp.intensity);
  }
  return keys + "]";
}

Painter lit_floor(const Layered& layered, std::optional<Vec3> coat_normal = {}) {
  return [=](const Ray& ray) {
    const Vec3 point = on_floor(ray).point;
    Vec3 sum(0);
    for (const Lamp& lamp : kLayerLamps) {
      sum += scattered(layered, kFloorBasis, -ray.direction, lamp.seen_from(point), coat_normal) *
             (std::numbers::pi * lamp.strength_at(point));
    }
    return sum;
  };
}

class Layers : public RenderTest {
 protected:
  Image draw_lit(const std::string& keys, const std::string& more = "") {
    return draw({floor_scene(), kSmallAndBlack, lamp_keys(), material(keys), more});
  }
};

TEST_F(Layers, LightsFollowTheSpecificationsEquations) {
  for (const Layered& layered : kLayerCases) {
    EXPECT_TRUE(shows(draw_lit(layered.keys()), floor_view(), lit_floor(layered))) << layered.keys();
    EXPECT_TRUE(warnings.empty());
  }
}

TEST_F(Layers, AtTheirDefaultsTheyLeavePlainPbr) {
  const std::unique_ptr<PreparedScene> prepared =
      prepare({floor_scene(), lamp_keys(), material(Layered().keys())});
  const Frame frame = build_frame(*prepared, 0);
  EXPECT_FALSE(frame.calls.at(0).draw->material->features.layered);
  EXPECT_TRUE(frame.backdrop_calls.empty());
}

TEST_F(Layers, EachMapMultipliesItsFactorByItsOwnChannel) {
  write_png("t.png", Image(1, 1, {26, 153, 102, 51}));
  const Vec3 color = from_srgb(26, 153, 102);
  const Layered all = kLayerCases.back();
  const std::vector<std::pair<std::string_view, std::function<void(Layered&)>>> maps{
      {"transmission_map", [](Layered& m) { m.transmission *= 26 / 255.0; }},
      {"specular_weight_map", [](Layered& m) { m.specular_weight *= 0.2; }},
      {"specular_tint_map", [&](Layered& m) { m.specular_tint *= color; }},
      {"glossiness_map", [](Layered& m) { m.roughness = 1 - (1 - m.roughness) * 0.2; }},
      {"diffuse_transmission_map", [](Layered& m) { m.diffuse_transmission *= 0.2; }},
      {"diffuse_transmission_color_map", [&](Layered& m) { m.diffuse_transmission_color *= color; }},
      {"iridescence_map", [](Layered& m) { m.iridescence *= 26 / 255.0; }},
      {"iridescence_thickness_map", [](Layered& m) { m.iridescence_thickness = 100 + 250 * 0.6; }},
      {"anisotropy_map",
       [](Layered& m) {
         m.anisotropy *= 0.4;
         m.anisotropy_rotation += glm::degrees(std::atan2(0.2, 26 / 127.5 - 1));
       }},
      {"sheen_color_map", [&](Layered& m) { m.sheen_color *= color; }},
      {"clearcoat_map", [](Layered& m) { m.clearcoat *= 26 / 255.0; }},
      {"clearcoat_roughness_map", [](Layered& m) { m.clearcoat_roughness *= 0.6; }},
  };
  // Every slot is always filled, so that one shader serves all the cases.
  write_png("white.png", Image(1, 1, {255, 255, 255, 255}));
  write_png("along.png", Image(1, 1, {255, 128, 255, 255}));
  const auto draw_with = [&](std::string_view chosen) {
    std::string keys = all.keys();
    for (const auto& [key, apply] : maps) {
      const char* neutral = key == "anisotropy_map" ? "along.png" : "white.png";
      keys += with(R"(, "$": "$")", key, key == chosen ? "t.png" : neutral);
    }
    return draw_lit(keys);
  };
  const Image unmapped = draw_with("");
  for (const auto& [key, apply] : maps) {
    Layered mapped = all;
    apply(mapped);
    const Image image = draw_with(key);
    EXPECT_TRUE(shows(image, floor_view(), lit_floor(mapped))) << key;
    EXPECT_GT(largest_difference(image, unmapped), 4) << key;
  }
  write_png("t.png", Image(1, 1, {255, 255, 255, 102}));
  EXPECT_TRUE(
      shows(draw_lit(R"("type": "pbr", "color": 0, "sheen_color": 1, "sheen_roughness_map": "t.png")"),
            floor_view(), lit_floor({.base = Vec3(0), .sheen_color = Vec3(1), .sheen_roughness = 0.4})));
}

TEST_F(Layers, TheClearcoatHasNormalsOfItsOwnAndDimsEmission) {
  write_png("n.png", Image(1, 1, {153, 102, 245, 255}));
  const Layered coated{.base = kRust, .clearcoat = 1, .clearcoat_roughness = 0.3};
  const Vec3 normal = glm::normalize(0.5 * (0.2 * kFloorBasis.tangent - 0.2 * kFloorBasis.bitangent) +
                                     (245 / 127.5 - 1) * kFloorBasis.normal);
  EXPECT_TRUE(
      shows(draw_lit(coated.keys() + R"(, "clearcoat_normal_map": "n.png", "clearcoat_normal_scale": 0.5)"),
            floor_view(), lit_floor(coated, normal)));

  const View low = perspective({0, 0.5, 2}, kOrigin, 15);
  EXPECT_TRUE(shows(draw({floor_scene(), camera(low), material(coated.keys() + R"(, "emissive": 0.8)")}), low,
                    [](const Ray& ray) { return Vec3(0.8 * (1 - fresnel(0.04, -ray.direction.y))); }));
}

TEST_F(Layers, ALightFromBehindIsNotShadowedByTheSurfaceThatItLights) {
  const Layered leaf{.base = kRust, .diffuse_transmission = 1, .diffuse_transmission_color = {0.2, 0.9, 0.4}};
  const Vec3 to_light = glm::normalize(Vec3(0.3, -1, 0.2));
  const Image image =
      draw({floor_scene(), kSmallAndBlack, material(leaf.keys()),
            with(R"("lights": [{"type": "directional", "direction": $, "shadows": true}])", -to_light)});
  EXPECT_TRUE(shows(image, floor_view(), [&](const Ray& ray) {
    return scattered(leaf, kFloorBasis, -ray.direction, to_light) * std::numbers::pi;
  }));
}

const std::string kLayeredSphere = R"("meshes": [{"shape": "sphere", "material": "m"}])";

TEST_F(Layers, AWhiteSphereWithAnyOfThemVanishesInTheWhiteFurnace) {
  for (
      const char* keys :
      {R"("ior": 2.4)", R"("specular_weight": 0.4, "specular_tint": 9)", R"("transmission": 1)",
       R"("transmission": 0.6, "thickness": 1, "dispersion": 3)", R"("diffuse_transmission": 0.7)",
       R"("anisotropy": 0.9, "metallic": 1)", R"("sheen_color": 1, "sheen_roughness": 0.3)",
       R"("clearcoat": 1, "clearcoat_roughness": 0.5, "sheen_color": 0.5, "anisotropy": 0.4, "transmission": 0.5)"}) {
    for (const double roughness : {0.0, 0.4, 1.0}) {
      const Image image =
          draw({kLayeredSphere, kSmallAndBlack,
                material(with(R"("type": "pbr", "color": 1, "roughness": $, $)", roughness, keys)),
                R"("environment": {"color": 0.8})"});
      EXPECT_TRUE(shows(image, floor_view(), [](const Ray&) { return Vec3(0.8); }))
          << keys << ", " << roughness;
    }
  }
}

// The body loses the brightest channel of what is reflected, so that channel keeps all its energy.
TEST_F(Layers, ColouredLayersKeepOneChannelWholeInTheFurnaceAndAddToNone) {
  for (const char* keys : {R"("iridescence": 1, "iridescence_ior": 1.8)", R"("specular_tint": [9, 3, 1])",
                           R"("sheen_color": [0.2, 1, 0.5], "sheen_roughness": 0.5)"}) {
    const Image image = draw({kLayeredSphere, material(with(R"("type": "pbr", "color": 1, $)", keys)),
                              R"("environment": {"color": 0.8})"});
    const double level = 255 * linear_to_srgb(0.8);
    double least = level;
    for (const Rgba8& pixel : image.pixels) {
      ASSERT_NEAR(std::max({pixel.r, pixel.g, pixel.b}), level, 1.5) << keys;
      least = std::min<double>(least, std::min({pixel.r, pixel.g, pixel.b}));
    }
    EXPECT_LT(least, level - 4) << keys;
  }
}

TEST_F(Layers, UnderUniformLightAFilmAndASheenShowTheirOwnReflectance) {
  const std::string light = R"("ambient": 1)";
  const Layered film{.base = kRust, .metallic = 1, .roughness = 0, .iridescence = 1};
  EXPECT_TRUE(shows(draw({floor_scene(), light, kSmallAndBlack, material(film.keys())}), floor_view(),
                    [](const Ray& ray) { return film_reflectance(1.3, 400, kRust, -ray.direction.y); }));
  const Layered velvet{.base = Vec3(0), .specular_weight = 0, .sheen_color = kRust, .sheen_roughness = 0.6};
  EXPECT_TRUE(shows(draw({floor_scene(), light, material(velvet.keys())}), floor_view(),
                    [](const Ray& ray) { return kRust * sheen_albedo(0.6, -ray.direction.y); }));
}

TEST_F(Layers, DiffuseTransmissionTakesTheEnvironmentFromBehind) {
  folder.write("sky.hdr", radiance_file(32, compass));
  const Image image = draw({floor_scene(), R"("environment": {"file": "sky.hdr"})",
                            material(Layered{.specular_weight = 0, .diffuse_transmission = 1}.keys())});
  // A cosine lobe keeps two thirds of a linear sky's slope.
  EXPECT_TRUE(shows(image, floor_view(), [](const Ray&) { return 0.5 - 0.35 * 2 / 3 * kY; }));
}

TEST_F(Layers, ATrackMayTurnThemOn) {
  const Layered brushed{.base = kRust,
                        .metallic = 1,
                        .anisotropy = 0.7,
                        .anisotropy_rotation = 30,
                        .sheen_color = Vec3(0.5),
                        .sheen_roughness = 0.5};
  const Image image =
      draw({floor_scene(), kSmallAndBlack, lamp_keys(), material(brushed.keys()),
            material(R"("anisotropy": 0, "sheen_color": 0)"), R"("animation": {"frames": 2, "tracks": [
        {"set": "materials.m.anisotropy", "keys": [[0, 0], [1, 0.7]]},
        {"set": "materials.m.sheen_color", "keys": [[0, 0], [1, 0.5]]}]})"},
           1);
  EXPECT_TRUE(shows(image, floor_view(), lit_floor(brushed)));
}

}  // namespace
}  // namespace diorama::test
