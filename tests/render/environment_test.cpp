#include <algorithm>
#include <cmath>
#include <numbers>

#include "render/fixture.h"
#include "render/skies.h"

namespace diorama::test {
namespace {

using std::numbers::pi;

Rgba8 to_pixel(const Vec3& color) {
  const auto level = [](double linear) {
    return static_cast<uint8_t>(std::lround(255 * linear_to_srgb(linear)));
  };
  return {level(color.r), level(color.g), level(color.b), 255};
}

// The images are coarse, so that half a texel's error at a seam is several levels.
class Environments : public RenderTest {
 protected:
  Environments() {
    Image image(64, 32);
    for (int y = 0; y < image.height; ++y) {
      for (int x = 0; x < image.width; ++x)
        image.at(x, y) = to_pixel(compass(lat_long_direction(x, y, image.height)));
    }
    write_png("sky.png", image);
  }

  void write_cube(const std::string& cube, const std::array<const char*, 6>& names) const {
    for (size_t face = 0; face < 6; ++face) {
      Image image(16, 16);
      for (int y = 0; y < 16; ++y) {
        for (int x = 0; x < 16; ++x) {
          // The table of cube map faces in OpenGL's specification; t runs down the image.
          const double s = (x + 0.5) / 8 - 1, t = (y + 0.5) / 8 - 1;
          const std::array<Vec3, 6> directions{
              {{1, -t, -s}, {-1, -t, s}, {s, 1, t}, {s, -1, -t}, {s, -t, 1}, {-s, -t, -1}}};
          image.at(x, y) = to_pixel(compass(directions[face]));
        }
      }
      write_png(cube + "/" + names[face] + ".png", image);
    }
  }
};

const std::string kSky = R"("environment": {"file": "sky.png"})";
const std::string kSphere = R"("meshes": [{"shape": "sphere", "material": "m"}])";

// The sphere in front of `behind`, without its rim, where a pixel holds much of the sky.
Painter sphere(const std::function<Vec3(const Ray&, const Hit&)>& surface, const Vec3& behind = kBackground) {
  return [=](const Ray& ray) -> std::optional<Paint> {
    if (!hit_sphere(ray, kOrigin, 1.03)) return behind;
    const MaybeHit hit = hit_sphere(ray, kOrigin, 1);
    if (!hit || glm::dot(hit->normal, -ray.direction) < 0.45) return {};
    return surface(ray, *hit);
  };
}

TEST_F(Environments, EveryKindOfSkyLiesAsDocumentedAndHasNoSeam) {
  folder.write("sky.hdr", radiance_file(32, compass));
  write_cube("a", {"px", "nx", "py", "ny", "pz", "nz"});
  write_cube("b", {"posx", "negx", "posy", "negy", "posz", "negz"});
  write_cube("c", {"right", "left", "top", "bottom", "front", "back"});
  for (const char* source :
       {R"("file": "sky.png")", R"("file": "sky.hdr")", R"("file": "a")", R"("file": "b")", R"("file": "c")",
        R"("faces": ["a/px.png", "a/nx.png", "a/py.png", "a/ny.png", "a/pz.png", "a/nz.png"])"}) {
    // The wrap, both poles, and two opposite corners of the cube.
    for (const Vec3& aim : {-kX, Vec3(0.1, 1, 0), Vec3(0, -1, 0.1), Vec3(1, 1, 1), Vec3(-1, -1, -1)}) {
      const View view = perspective(kOrigin, aim, 70);
      const Image image = draw({camera(view), with(R"("environment": {$})", source)});
      EXPECT_TRUE(shows(image, view, [](const Ray& ray) { return compass(ray.direction); }))
          << source << " towards " << to_json(aim);
    }
  }
}

TEST_F(Environments, RotationAndIntensityApplyToSkyAndReflectionsAlike) {
  const View view = perspective({0, 0.6, 3}, kOrigin, 60);
  const Image image = draw(
      {camera(view), kSky, material(R"("type": "mirror")"),
       R"("environment": {"rotation": 70, "intensity": 0.5}, "meshes": [{"shape": "plane", "material": "m"}])"});
  EXPECT_TRUE(shows(image, view, [](const Ray& ray) {
    const Vec3 seen = hit_quad(ray, kOrigin, kX, kZ) ? glm::reflect(ray.direction, kY) : ray.direction;
    return 0.5 * compass(turned(seen, kY, -70));
  }));
}

TEST_F(Environments, TheSkyStaysBehindEverythingWhereverTheCameraIs) {
  const Vec3 eye(3e5, -2e4, 1e6), place = eye - 9e4 * kZ;
  const View view = perspective(eye, place);
  const Image image = draw({camera(view), kSky, material(R"("type": "unlit", "color": 0)"),
                            with(R"("camera": {"near": 1000, "far": 90100},
          "meshes": [{"shape": "plane", "rotation": [90, 0, 0], "scale": 2e4, "position": $, "material": "m"}])",
                                 place)});
  EXPECT_TRUE(shows(image, view, [&](const Ray& ray) {
    return hit_quad(ray, place, 2e4 * kX, 2e4 * kY) ? Vec3(0) : compass(ray.direction);
  }));
}

TEST_F(Environments, MirrorGlassAndReflectivityFollowTheirEquations) {
  const Vec3 tint(0.9, 0.7, 0.5);
  const auto mirror = [](const Ray& ray, const Hit& hit) {
    return compass(glm::reflect(ray.direction, hit.normal));
  };
  const auto glass = [&](double ior) {
    return [=](const Ray& ray, const Hit& hit) {
      const double reflected =
          fresnel(std::pow((ior - 1) / (ior + 1), 2), glm::dot(hit.normal, -ray.direction));
      return glm::mix(compass(glm::refract(ray.direction, hit.normal, 1 / ior)), mirror(ray, hit), reflected);
    };
  };
  const std::vector<std::pair<std::string, Painter>> cases{
      {R"("type": "mirror")", sphere(mirror)},
      {with(R"("type": "mirror", "color": $)", tint),
       sphere([&](const Ray& ray, const Hit& hit) { return tint * mirror(ray, hit); })},
      {R"("type": "glass")", sphere(glass(1.5))},
      {with(R"("type": "glass", "ior": 2.4, "color": $)", tint),
       sphere([&](const Ray& ray, const Hit& hit) { return tint * glass(2.4)(ray, hit); })},
      {with(R"("reflectivity": 0.3, "color": $)", tint), sphere([&](const Ray& ray, const Hit& hit) {
         return glm::mix(shade({.base = tint}, ray, hit, {{.direction = -kY}}), tint * mirror(ray, hit), 0.3);
       })},
      {R"("type": "pbr", "color": 1, "metallic": 1, "roughness": 0)", sphere(mirror)},
  };
  const View view = perspective({1, 1, 2.5}, kOrigin);
  for (const auto& [keys, painter] : cases) {
    const bool is_pbr = keys.find("pbr") != std::string::npos;
    const Image image = draw({camera(view), kSky, kSphere, material(keys),
                              R"("environment": {"visible": false, "blur": 0.8})",
                              is_pbr ? "" : R"("lights": [{"type": "directional"}])"});
    EXPECT_TRUE(shows(image, view, painter, kFaceted)) << keys;
  }
}

TEST_F(Environments, BlurSoftensTheSkyAndKeepsItsMean) {
  folder.write("halves.hdr",
               radiance_file(64, [](const Vec3& direction) { return Vec3(direction.x > 0 ? 0.8 : 0.1); }));
  double last_step = 1;
  for (const double blur : {0.0, 0.3, 0.7}) {
    const Image image = draw({camera(perspective(kOrigin, -kZ)),
                              with(R"("environment": {"file": "halves.hdr", "blur": $})", blur)});
    const std::span<const Rgba8> row = image.row(kHeight / 2);
    const double left = srgb_to_linear(row[42].g / 255.0);
    const double right = srgb_to_linear(row[kWidth - 1 - 42].g / 255.0);
    EXPECT_NEAR(left + right, 0.9, 0.02) << blur;
    EXPECT_LT(right - left, last_step - 0.1) << blur;
    last_step = right - left;
  }
}

TEST_F(Environments, AWhiteSphereVanishesInTheWhiteFurnace) {
  // At a radiance of 0.8, 2 levels are 2%.
  folder.write("white.hdr", radiance_file(16, [](const Vec3&) { return Vec3(1); }));
  for (const char* source : {R"("color": 1)", R"("file": "white.hdr")"}) {
    for (const double metallic : {0.0, 0.5, 1.0}) {
      for (const double roughness : {0.0, 0.1, 0.3, 0.5, 0.75, 1.0}) {
        const std::string keys =
            with(R"("type": "pbr", "color": 1, "metallic": $, "roughness": $)", metallic, roughness);
        const Image image =
            draw({kSphere, material(keys), with(R"("environment": {$, "intensity": 0.8})", source)});
        EXPECT_TRUE(shows(image, floor_view(), [](const Ray&) { return Vec3(0.8); }))
            << keys << ", " << source;
      }
    }
  }
}

TEST_F(Environments, OcclusionDimsAmbientAndEnvironmentLightButNotEmission) {
  write_png("occlusion.png", Image(1, 1, {102, 0, 0, 255}));
  for (const char* light : {R"("environment": {"color": 0.8})", R"("ambient": 0.8)"}) {
    const Image image = draw(
        {floor_scene(), light,
         material(
             R"("type": "pbr", "color": 1, "roughness": 1, "occlusion_map": "occlusion.png", "emissive": [0.2, 0, 0])")});
    EXPECT_TRUE(shows(image, floor_view(), [](const Ray&) { return 0.8 * 0.4 + 0.2 * kX; })) << light;
  }
}

TEST_F(Environments, ASmallSunKeepsItsEnergyAndDoesNotRing) {
  // One texel is the sun. A matte sphere under it is lit as by a directional light.
  constexpr int kRows = 128;
  constexpr double kRadiance = 4096, kGlow = 0.0625;
  const Vec3 sun = lat_long_direction(140, 40, kRows);
  folder.write("sun.hdr", radiance_file(kRows, [&](const Vec3& direction) {
                 return Vec3(direction == sun ? kRadiance : kGlow);
               }));
  const double solid_angle = std::pow(pi / kRows, 2) * std::sqrt(1 - sun.y * sun.y);
  const Lamp lamp{.direction = -sun, .intensity = kRadiance * solid_angle / pi};
  const View view = perspective({0, 0, 3}, kOrigin);
  const Image image = draw({camera(view), kSphere, material(R"("type": "pbr", "color": 1, "roughness": 1)"),
                            R"("environment": {"file": "sun.hdr", "visible": false})"});
  // Prefiltering rounds off the terminator, which the reach allows for.
  EXPECT_TRUE(shows(image, view, sphere([&](const Ray& ray, const Hit& hit) {
                      return kGlow + shade_pbr(Pbr{.base = Vec3(1), .roughness = 1}, ray, hit, lamp);
                    }),
                    {.levels = 4, .reach = 0.5}));
}

}  // namespace
}  // namespace diorama::test
