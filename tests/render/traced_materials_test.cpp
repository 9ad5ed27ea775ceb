#include "backends/software/software_renderer.h"
#include "render/skies.h"
#include "render/traced.h"

namespace diorama::test {
namespace {

using TracedMaterials = TracedTest;

const std::string kTracedBall = R"({"shape": "sphere", "material": "m"})";

// The furnace is a sky, which paths find alone, or a glowing box, which light samples find too.
TEST_F(TracedMaterials, AWhiteSphereWithAnyLayerVanishesInTheWhiteFurnace) {
  const View view = orthographic(3.0 * kZ, kOrigin, 2);
  const std::string sky = with(R"("environment": {"color": 0.8}, "meshes": [$])", kTracedBall);
  const std::string box = with(R"("meshes": [$, {"shape": "cube", "scale": 4, "rotation": [10, 20, 0],
      "material": {"type": "unlit", "color": 0, "emissive": 0.8}}])",
                               kTracedBall);
  for (const char* keys :
       {R"("metallic": 0)", R"("metallic": 1)", R"("metallic": 0.5)", R"("ior": 2.4)",
        R"("specular_weight": 0.4, "specular_tint": 9)", R"("transmission": 1)",
        R"("transmission": 1, "thickness": 1)", R"("transmission": 1, "thickness": 1, "ior": 0.75)",
        R"("transmission": 0.6, "thickness": 1, "dispersion": 3)", R"("diffuse_transmission": 0.7)",
        R"("anisotropy": 0.9, "metallic": 1)", R"("iridescence": 1)",
        R"("sheen_color": 1, "sheen_roughness": 0.3)", R"("clearcoat": 1, "clearcoat_roughness": 0.5)",
        R"("clearcoat": 1, "sheen_color": 0.5, "anisotropy": 0.4, "transmission": 0.5)"}) {
    for (const double roughness : {0.0, 0.4, 1.0}) {
      const bool is_tinted = std::string_view(keys).find("iridescence") != std::string_view::npos;
      for (const std::string& furnace : {sky, box}) {
        const RadianceImage image =
            radiance({camera(view), noisy(64), furnace, R"("output": {"bounces": 128})",
                      material(with(R"("type": "pbr", "color": 1, "roughness": $, $)", roughness, keys))});
        for (const Vec2 ring : {Vec2(0, 0.7), Vec2(0.7, 1)}) {
          const Vec3 seen = mean(image, view, [&](const Ray& ray) {
            const double radius = glm::length(Vec2(ray.origin));
            return radius >= ring.x && radius < ring.y;
          });
          // A film takes its brightest channel from the body, and may leave the others short.
          const std::string where =
              with("$, $, from $, $", keys, roughness, ring.x, furnace == sky ? "sky" : "box");
          EXPECT_NEAR(largest_component(seen), 0.8, 0.025) << where;
          if (!is_tinted) {
            EXPECT_NEAR(-largest_component(-seen), 0.8, 0.025) << where;
          }
        }
      }
    }
  }
}

TEST_F(TracedMaterials, ALoneConvexObjectUnderLightsIsTheSoftwareBackendsPicture) {
  const std::unique_ptr<Renderer> software = make_software_renderer();
  const std::string scene = camera(perspective({1, 1.5, 3.5}, kOrigin)) + R"(,
      "output": {"samples": 64, "paths": 32}, "ambient": [0.05, 0.04, 0.08], "lights": [
      {"type": "directional", "direction": [-1, -1, 0.3], "intensity": 0.5},
      {"type": "point", "position": [-3, 1, 2], "intensity": 4, "color": [1, 0.6, 0.3], "radius": 0.3},
      {"type": "spot", "position": [0, -2, 4], "target": [0, 0, 0], "intensity": 5, "inner_angle": 5, "outer_angle": 12}])";
  for (const char* shape : {"sphere", "cube", "cylinder"}) {
    for (const char* keys :
         {R"("type": "phong", "ambient": 0.5, "diffuse": 0.8)",
          R"("type": "blinn_phong", "tint_specular": true)", R"("type": "pbr", "metallic": 0.3)",
          R"("type": "pbr", "clearcoat": 1, "clearcoat_roughness": 0.4, "sheen_color": 0.3)"}) {
      const Parts parts{scene, material(with(R"("color": [0.7, 0.5, 0.3], $)", keys)),
                        with(R"("meshes": [{"shape": "$", "scale": 0.8, "material": "m"}])", shape)};
      is_traced = true;
      const RadianceImage traced = radiance(parts);
      is_traced = false;
      RadianceImage drawn;
      software->render_radiance(build_frame(*prepare(parts), 0), drawn);
      const Vec2 error = difference(traced, drawn);
      EXPECT_LT(error.x, 0.002) << shape << ", " << keys;
      EXPECT_LT(error.y, 0.04) << shape << ", " << keys;  // a path's share of an edge
    }
  }
}

TEST_F(TracedMaterials, EveryKindOfMirrorShowsOtherMeshes) {
  const Vec3 centre(0, 0.9, -1), paint(0.9, 0.5, 0.1);
  const std::string meshes = with(R"("meshes": [{"shape": "plane", "scale": 6, "material": "m"},
      {"shape": "cube", "scale": 0.4, "position": $, "material": {"type": "unlit", "color": $}}])",
                                  centre, paint);
  const Triple axes{0.4 * kX, 0.4 * kY, 0.4 * kZ};
  const std::vector<std::pair<const char*, std::function<double(double)>>> mirrors{
      {R"("type": "mirror", "color": 0.7)", [](double) { return 0.7; }},
      {R"("color": 1, "diffuse": 0, "reflectivity": 0.4)", [](double) { return 0.4; }},
      {R"("type": "glass", "ior": 2)", [](double cosine) { return fresnel(1.0 / 9, cosine); }},
      {R"("type": "pbr", "metallic": 1, "roughness": 0, "color": 0.5)",
       [](double cosine) { return fresnel(0.5, cosine); }}};
  for (const auto& mirror : mirrors) {
    const Image image = draw({floor_scene(), meshes, material(mirror.first), noisy(1, kHeight)});
    EXPECT_TRUE(shows(image, floor_view(), [&](const Ray& ray) {
      if (hit_box(ray, centre, axes)) return paint;
      const Ray reflected{on_floor(ray).point, glm::reflect(ray.direction, kY)};
      return hit_box(reflected, centre, axes) ? paint * mirror.second(-ray.direction.y) : Vec3(0);
    })) << mirror.first;
  }
}

// The thickness key only says that there is a volume: the way through it is the mesh's own.
TEST_F(TracedMaterials, ASlabShiftsWhatIsBehindItBySnellsLawAndAbsorbsByBeers) {
  const View view = orthographic({-3, 0, 3}, kOrigin, 1);
  const Vec3 tint(0.9, 0.5, 0.2);
  const Image image = draw({camera(view), noisy(1, kHeight),
                            material(with(R"("type": "pbr", "color": 1,
      "roughness": 0, "specular_weight": 0, "transmission": 1, "ior": 1.7, "thickness": 0.01,
      "attenuation_color": $, "attenuation_distance": 2)",
                                          tint)),
                            R"("meshes": [
      {"shape": "cube", "scale": [9, 9, 0.5], "material": "m"},
      {"shape": "cube", "scale": [0.3, 9, 0.001], "position": [0.8, 0, -1], "material": {"type": "unlit", "color": 1}}])"});
  EXPECT_TRUE(shows(image, view,
                    [&](const Ray& ray) {
                      const Vec3 inside = glm::refract(ray.direction, kZ, 1 / 1.7);
                      const double way = 1 / -inside.z;
                      const Vec3 exit =
                          hit_quad(ray, 0.5 * kZ, 9.0 * kX, 9.0 * kY).value_or(Hit{}).point + inside * way;
                      return std::abs(exit.x + 0.5 - 0.8) < 0.3 ? glm::pow(tint, Vec3(way / 2)) : Vec3(0);
                    },
                    {.reach = 0.1}));
}

TEST_F(TracedMaterials, DispersionBendsBlueMoreThanRed) {
  const View view = orthographic({-3, 0, 3}, kOrigin, 1);
  const RadianceImage image =
      radiance({camera(view), noisy(96), material(R"("type": "pbr", "color": 1, "roughness": 0,
      "specular_weight": 0, "transmission": 1, "thickness": 1, "dispersion": 10)"),
                R"("meshes": [
      {"shape": "cube", "scale": [9, 9, 0.5], "material": "m"},
      {"shape": "cube", "scale": [4.5, 9, 0.001], "position": [5.3, 0, -1], "material": {"type": "unlit", "color": 1}}])"});
  // The white half's edge moves with the shift across the slab.
  const auto shift = [](double ior) { return std::tan(std::asin(std::sqrt(0.5) / ior)); };
  const Vec3 white = mean(image);
  EXPECT_NEAR(white.r - white.b, (shift(1.375) - shift(1.625)) * std::sqrt(0.5) / kAspect, 0.008);
}

TEST_F(TracedMaterials, GlassShowsTheBackgroundAndLetsLightThrough) {
  const std::string pane =
      R"({"shape": "plane", "scale": 50, "position": [0, 1, 0], "material": {"type": "pbr",
      "color": [0.9, 0.5, 0.2], "roughness": 0, "specular_weight": 0, "transmission": 1}})";
  const View under = perspective({0, 0.5, 0.5}, kOrigin);
  folder.write("sun.hdr", radiance_file(32, [](const Vec3& way) { return Vec3(way.y > 0.98 ? 20 : 0); }));
  for (const char* light : {R"("lights": [{"type": "directional", "direction": [0, -1, 0.2]}])",
                            R"("environment": {"file": "sun.hdr"})"}) {
    const auto floor_under = [&](const std::string& cover) {
      return Vec3(
          mean(radiance({camera(under), noisy(16), light, material(kDiffuseOnly),
                         with(R"("meshes": [{"shape": "plane", "scale": 9, "material": "m"}$])", cover)})));
    };
    const Vec3 share = floor_under(", " + pane) / floor_under("");
    EXPECT_LT(glm::distance(share, Vec3(0.9, 0.5, 0.2)), 0.01) << light;
  }
  const Image image = draw(
      {camera(floor_view()), noisy(4), R"("output": {"background": 0.5})", with(R"("meshes": [$])", pane)});
  EXPECT_TRUE(shows(image, floor_view(), [](const Ray&) { return Vec3(0.45, 0.25, 0.1); }));
}

TEST_F(TracedMaterials, UnlitStaysExactBesideNoisyLight) {
  const Image image =
      draw({wall_scene(), material(R"("type": "unlit", "color": "#3c82f0")"), noisy(8), kDenoised,
            R"("environment": {"preset": "studio"}, "lights": [{"position": [0, 0, 1], "radius": 1}])"});
  for (const Rgba8& pixel : image.pixels) ASSERT_EQ(pixel, (Rgba8{0x3c, 0x82, 0xf0, 255}));
}

}  // namespace
}  // namespace diorama::test
