#include <algorithm>
#include <cmath>
#include <random>

#include "render/fixture.h"

namespace diorama::test {
namespace {

using Textures = RenderTest;
using NormalMaps = RenderTest;
using Colors = RenderTest;
using Blending = RenderTest;

const std::string kUnlit = material(R"("type": "unlit", "color": 1)");

Image noise(int width, int height) {
  std::mt19937 random(7);
  const auto level = [&] { return static_cast<uint8_t>(60 + random() % 196); };
  Image image(width, height);
  for (Rgba8& pixel : image.pixels) pixel = {level(), level(), level(), 255};
  return image;
}

// Reads an sRGB image as OpenGL's specification describes, with mipmaps that average blocks.
struct Sampler {
  const Image& image;
  std::string_view wrap = "repeat";

  int wrapped(int index, int size) const {
    if (wrap == "clamp") return std::clamp(index, 0, size - 1);
    const int place = (index % (2 * size) + 2 * size) % (2 * size);
    return wrap == "mirror" && place >= size ? 2 * size - 1 - place : place % size;
  }

  Vec3 texel(const glm::ivec2& place, int block) const {
    const int left = wrapped(place.x, image.width / block) * block;
    const int bottom = image.height - 1 - wrapped(place.y, image.height / block) * block;
    Vec3 sum(0);
    for (int index = 0; index < block * block; ++index) {
      const Rgba8 pixel = image.at(left + index % block, bottom - index / block);
      sum += from_srgb(pixel.r, pixel.g, pixel.b);
    }
    return sum / static_cast<double>(block * block);
  }

  Vec3 nearest(const Vec2& uv) const { return texel(glm::floor(uv * Vec2(image.width, image.height)), 1); }

  Vec3 linear(const Vec2& uv, int level = 0) const {
    const Vec2 place = uv * Vec2(image.width >> level, image.height >> level) - 0.5;
    const Vec2 share = glm::fract(place);
    const auto at = [&](int x, int y) { return texel(glm::floor(place) + Vec2(x, y), 1 << level); };
    return glm::mix(glm::mix(at(0, 0), at(1, 0), share.x), glm::mix(at(0, 1), at(1, 1), share.x), share.y);
  }
};

TEST_F(Textures, WrapFilterAndTransformAreRightInPerspective) {
  const Image texture = noise(5, 3);
  write_png("t.png", texture);
  for (const char* wrap : {"repeat", "clamp", "mirror"}) {
    for (const std::string_view filter : {"nearest", "linear", "trilinear"}) {
      const std::string keys = with(R"("texture": {"file": "t.png", "wrap": "$", "filter": "$"},
          "uv_scale": [7, -9], "uv_offset": [-3.1, 5.3])",
                                    wrap, filter);
      const Sampler sampler{texture, wrap};
      EXPECT_TRUE(shows(draw({floor_scene(), kUnlit, material(keys)}), floor_view(), [&](const Ray& ray) {
        const Vec2 uv = on_floor(ray).uv * Vec2(7, -9) + Vec2(-3.1, 5.3);
        return filter == "nearest" ? sampler.nearest(uv) : sampler.linear(uv);
      })) << keys;
    }
  }
}

TEST_F(Textures, ATexelForEachPixelGivesBackTheImageExactly) {
  const Image texture = noise(kWidth, kHeight);
  write_png("t.png", texture);
  EXPECT_TRUE(draw({wall_scene(), kUnlit, material(R"("texture": "t.png")"),
                    R"("output": {"samples": 4})"}) == texture);
}

TEST_F(Textures, TrilinearBlendsTheTwoMipmapsAroundAPixelsFootprint) {
  const Image texture = noise(32, 32);
  write_png("t.png", texture);
  const Sampler sampler{texture};
  for (const double level : {0.5, 1.0, 1.3, 2.0}) {
    const Vec2 scale = Vec2(kWidth, kHeight) / 32.0 * std::exp2(level);
    const Parts scene{wall_scene(), kUnlit,
                      material(with(R"("uv_scale": [$, $], "uv_offset": 0.01)", scale.x, scale.y))};
    const auto drawn_with = [&](const char* filter) {
      Parts parts = scene;
      parts.push_back(material(with(R"("texture": {"file": "t.png", "filter": "$"})", filter)));
      return draw(parts);
    };
    const auto read = [&](const Ray& ray, int mipmap) {
      return sampler.linear(on_wall(ray).uv * scale + 0.01, mipmap);
    };
    const int finer = static_cast<int>(level);
    EXPECT_TRUE(shows(drawn_with("trilinear"), wall_view(), [&](const Ray& ray) {
      return glm::mix(read(ray, finer), read(ray, finer + 1), level - finer);
    })) << level;
    EXPECT_TRUE(shows(drawn_with("linear"), wall_view(), [&](const Ray& ray) { return read(ray, 0); }))
        << level;
  }
}

TEST_F(Textures, ADistantChequerboardIsItsMeanInLinearLight) {
  for (const int side : {64, 50}) {
    Image board(side, side, {0, 0, 0, 255});
    for (int index = 0; index < side * side; ++index) {
      if ((index % side + index / side) % 2 == 1) board.pixels[index] = {255, 255, 255, 255};
    }
    write_png("t.png", board);
    const Image image = draw({floor_scene(), kUnlit, material(R"("texture": "t.png", "uv_scale": 60)")});
    EXPECT_TRUE(shows(image, floor_view(), [](const Ray&) { return Vec3(0.5); })) << side;
  }
}

TEST_F(Textures, EachMapMultipliesItsOwnTerm) {
  const Image texture = noise(4, 4);
  write_png("t.png", texture);
  const Lamp lamp{.position = Vec3(0, 0.3, 2), .intensity = 2};
  const std::vector<std::pair<std::string, Vec3 Phong::*>> cases{
      {"texture", &Phong::base}, {"specular_map", &Phong::specular}, {"emissive_map", &Phong::emissive}};
  for (const auto& map : cases) {
    const Image image =
        draw({wall_scene(), R"("lights": [{"position": [0, 0.3, 2], "intensity": 2}])",
              material(with(R"("color": 0.5, "specular": 0.9, "shininess": 4, "emissive": 0.2, "$": "t.png")",
                            map.first))});
    EXPECT_TRUE(shows(image, wall_view(), [&](const Ray& ray) {
      Phong surface{.base = Vec3(0.5), .emissive = Vec3(0.2), .specular = Vec3(0.9), .shininess = 4};
      surface.*map.second *= Sampler{texture}.linear(on_wall(ray).uv);
      return shade(surface, ray, on_wall(ray), {lamp});
    })) << map.first;
  }
}

TEST_F(NormalMaps, RedRunsAlongUAndGreenAlongV) {
  write_png("n.png", Image(2, 2, {178, 158, 230, 255}));
  const Vec3 texel = Vec3(178, 158, 230) / 127.5 - 1.0;
  struct Case {
    const char* uvs;  // of the square's corners, counter-clockwise from the bottom left
    const char* keys;
    Vec3 u, v, normal;  // in the world
    double scale = 1;
  };
  const char* upright = "vt 0 0\nvt 1 0\nvt 1 1\nvt 0 1";
  const Vec3 slanted = glm::normalize(Vec3(3, 0, -1));
  const std::vector<Case> cases{
      {upright, R"("scale": 1)", kX, kY, kZ},
      {upright, R"("scale": 1)", kX, kY, kZ, 2.5},
      {upright, R"("scale": 1)", kX, kY, kZ, 0},
      {"vt 1 0\nvt 0 0\nvt 0 1\nvt 1 1", R"("scale": 1)", -kX, kY, kZ},
      {"vt 0 1\nvt 1 1\nvt 1 0\nvt 0 0", R"("scale": 1)", kX, -kY, kZ},
      {"vt 0 5\nvt 0 0\nvt 1 0\nvt 1 5", R"("scale": 1)", kY, -kX, kZ},
      {upright, R"("scale": [4, 1, 0.2])", kX, kY, kZ},
      {upright, R"("scale": [-1, 1, 1])", -kX, kY, kZ},
      {upright, R"("rotation": [0, 0, 90])", kY, -kX, kZ},
      {upright, R"("matrix": [3, 0, -1, 0, 0, 1, 0, 0, 3, 0, 1, 0, 0, 0, 0, 1])", slanted, kY,
       glm::cross(slanted, kY)},
      {upright, R"("rotation": [0, 180, 0])", kX, -kY, kZ},  // from behind, the whole normal is flipped
  };
  // Each channel reads one axis of the normal.
  const std::string lights =
      R"("lights": [{"type": "directional", "direction": [-1, 0, -1], "color": [1, 0, 0]},
      {"type": "directional", "direction": [0, -1, -1], "color": [0, 1, 0]},
      {"type": "directional", "direction": [0, 0, -1], "color": [0, 0, 1]}])";
  const std::vector<Lamp> lamps{{.direction = -kX - kZ, .color = kX},
                                {.direction = -kY - kZ, .color = kY},
                                {.direction = -kZ, .color = kZ}};
  for (const Case& item : cases) {
    folder.write("q.obj", with("v -2 -2 0\nv 2 -2 0\nv 2 2 0\nv -2 2 0\n$\nf 1/1 2/2 3/3 4/4\n", item.uvs));
    const Image image = draw({camera(wall_view()), lights,
                              material(with(R"("normal_map": "n.png", "normal_scale": $)", item.scale)),
                              with(R"("meshes": [{"file": "q.obj", "material": "m", $}])", item.keys)});
    const Vec3 normal =
        glm::normalize((item.u * texel.x + item.v * texel.y) * item.scale + item.normal * texel.z);
    EXPECT_TRUE(shows(image, wall_view(),
                      [&](const Ray& ray) {
                        return shade({}, ray, {0, kOrigin, normal}, lamps);
                      }))
        << item.uvs << "\n"
        << item.keys << ", normal_scale " << item.scale;
  }
}

TEST_F(NormalMaps, HalvesThatMirrorOneTextureMeetCleanly) {
  write_png("n.png", Image(2, 2, {178, 158, 230, 255}));
  folder.write("q.obj",
               "v -2 -2 0\nv 0 -2 0\nv 2 -2 0\nv -2 2 0\nv 0 2 0\nv 2 2 0\nvt 0 0\nvt 1 0\nvt 0 1\nvt 1 1\n"
               "f 1/1 2/2 5/4 4/3\nf 2/2 3/1 6/3 5/4\n");
  const Image image = draw(
      {camera(wall_view()), material(R"("normal_map": "n.png")"),
       R"("meshes": [{"file": "q.obj", "material": "m"}], "lights": [{"position": [1, 1, 2], "intensity": 3}])"});
  EXPECT_TRUE(shows(image, wall_view(), [](const Ray& ray) {
    Hit hit = on_wall(ray);
    hit.normal = glm::normalize((Vec3(178, 158, 230) / 127.5 - 1.0) * Vec3(hit.point.x < 0 ? 1 : -1, 1, 1));
    return shade({}, ray, hit, {{.position = Vec3(1, 1, 2), .intensity = 3}});
  }));
}

TEST_F(Colors, BaseIsColourTimesTextureTimesVertexColourTimesRamp) {
  folder.write("t.obj", "v -1.5 0 1 1 0 0\nv 1.5 0 0.5 0 1 0\nv -0.6 0 -1.7 0 1 1\nvt 0 0\nf 1/1 2/1 3/1\n");
  write_png("t.png", Image(1, 1, {255, 200, 230, 255}));
  const Image image = draw(
      {camera(floor_view()), R"("meshes": [{"file": "t.obj", "material": "m"}])",
       material(
           R"("type": "unlit", "color": [0.7, 1, 1], "texture": "t.png", "ramp": {"axis": "x", "colors": [1, 0.2]})")});
  EXPECT_TRUE(shows(image, floor_view(), [](const Ray& ray) {
    const MaybeHit hit = hit_triangle(ray, {Vec3(-1.5, 0, 1), Vec3(1.5, 0, 0.5), Vec3(-0.6, 0, -1.7)});
    if (!hit) return kBackground;
    const double ramp = 1 - 0.8 * (hit->point.x + 1.5) / 3;
    return Vec3(0.7, 1, 1) * from_srgb(255, 200, 230) * interpolate({kX, kY, kY + kZ}, *hit) * ramp;
  }));
}

TEST_F(Colors, ARampRunsAlongItsAxisAndHoldsItsEnds) {
  const std::vector<std::pair<std::string, std::function<double(const Ray&)>>> cases{
      {R"("axis": "x", "from": -1, "to": 1.5)",
       [](const Ray& ray) { return (on_floor(ray).point.x + 1) / 2.5; }},
      {R"("axis": "z", "from": 1, "to": -1)", [](const Ray& ray) { return (1 - on_floor(ray).point.z) / 2; }},
      {R"("axis": "z")", [](const Ray& ray) { return (on_floor(ray).point.z + 6) / 12; }},
      {R"("axis": [3, 0, 4], "from": 0, "to": 1)",
       [](const Ray& ray) {
         return glm::dot(on_floor(ray).point, {0.6, 0, 0.8});
       }},
      {R"("space": "screen")", [](const Ray& ray) { return ray.screen.y; }},
      {R"("space": "screen", "axis": "x", "from": 0.25, "to": 0.75)",
       [](const Ray& ray) { return 2 * ray.screen.x - 0.5; }},
  };
  const Triple colors{Vec3(0.9, 0.1, 0.1), Vec3(0.1, 0.8, 0.2), Vec3(0.2, 0.1, 1)};
  for (const auto& item : cases) {
    const std::string ramp =
        with(R"("ramp": {$, "colors": [$, $, $]})", item.first, colors[0], colors[1], colors[2]);
    EXPECT_TRUE(shows(draw({floor_scene(), kUnlit, material(ramp)}), floor_view(), [&](const Ray& ray) {
      const double place = 2 * std::clamp(item.second(ray), 0.0, 1.0);
      return place < 1 ? glm::mix(colors[0], colors[1], place) : glm::mix(colors[1], colors[2], place - 1);
    })) << ramp;
  }
}

// An unlit square that faces wall_view().
struct Pane {
  Vec3 center, color;
  double opacity;

  std::string json() const {
    return with(R"({"shape": "plane", "rotation": [90, 0, 0], "scale": 0.625, "position": $,
        "material": {"type": "unlit", "color": $, "opacity": $}})",
                center, color, opacity);
  }
  double cover(const Ray& ray) const { return hit_quad(ray, center, 0.625 * kX, 0.625 * kY) ? opacity : 0; }
};

TEST_F(Blending, PanesBlendBackToFrontInWhateverOrderTheyAreListed) {
  const std::array<Pane, 4> panes{{{{-0.5, 0.25, -1}, {1, 0, 0}, 0.7},
                                   {{0.75, 0.25, -0.5}, Vec3(0.3), 1},
                                   {{0, -0.25, 0}, {0, 1, 0}, 0.5},
                                   {{0.25, 0, 1}, {0, 0, 1}, 0.3}}};
  const auto over = [&](const Ray& ray, Vec3 light, double alpha) {
    for (const Pane& pane : panes) {
      light = glm::mix(light, pane.color, pane.cover(ray));
      alpha = glm::mix(alpha, 1.0, pane.cover(ray));
    }
    return Paint(alpha > 0 ? light / alpha : light, alpha);
  };
  for (const glm::ivec4& order : {glm::ivec4(0, 1, 2, 3), {3, 2, 1, 0}, {2, 0, 3, 1}}) {
    Parts scene{camera(wall_view()),
                with(R"("output": {"samples": 4}, "meshes": [$, $, $, $])", panes[order.x].json(),
                     panes[order.y].json(), panes[order.z].json(), panes[order.w].json())};
    EXPECT_TRUE(shows(draw(scene), wall_view(), [&](const Ray& ray) { return over(ray, kBackground, 1); }));
    scene.emplace_back(R"("output": {"background": "transparent"})");
    EXPECT_TRUE(shows(draw(scene), wall_view(), [&](const Ray& ray) { return over(ray, Vec3(0), 0); }));
  }
}

TEST_F(Blending, TheTrianglesOfOneMeshAreSortedToo) {
  folder.write("t.obj",
               "v -9 -3 1 1 0 0\nv 9 -3 1 1 0 0\nv 0 6 1 1 0 0\n"
               "v -9 -3 -1 0 1 0\nv 9 -3 -1 0 1 0\nv 0 6 -1 0 1 0\nf 1 2 3\nf 4 5 6\n");
  for (const double side : {1, -1}) {
    const View view = orthographic(5 * side * kZ, kOrigin, 2);
    const Image image = draw({camera(view), kUnlit, material(R"("opacity": 0.6)"),
                              R"("meshes": [{"file": "t.obj", "material": "m"}])"});
    const Vec3 expected = glm::mix(glm::mix(kBackground, side > 0 ? kY : kX, 0.6), side > 0 ? kX : kY, 0.6);
    EXPECT_TRUE(shows(image, view, [&](const Ray&) { return expected; })) << side;
  }
}

TEST_F(Blending, SlantedPanesAndABallBehindThemAreInOrder) {
  // By their centres, the ball and the green pane would come in front of the red one.
  const Vec3 along = turned(kX, kY, 50), normal = turned(kZ, kY, 50);
  const Vec3 green_center = -0.1 * normal - 0.5 * along, ball = -0.6 * normal - 1.2 * along;
  const Image image = draw({camera(wall_view()), with(R"("meshes": [
      {"shape": "plane", "scale": 2, "rotation": [90, 50, 0],
       "material": {"type": "unlit", "color": [1, 0, 0], "opacity": 0.5}},
      {"shape": "plane", "scale": [1.5, 1, 2], "rotation": [90, 50, 0], "position": $,
       "material": {"type": "unlit", "color": [0, 1, 0], "opacity": 0.5}},
      {"shape": "sphere", "scale": 0.3, "position": $, "cull": "back",
       "material": {"type": "unlit", "color": [0, 0, 1], "opacity": 0.5}}])",
                                                      green_center, ball)});
  EXPECT_TRUE(shows(
      image, wall_view(),
      [&](const Ray& ray) {
        Vec3 light = kBackground;
        if (hit_sphere(ray, ball, 0.3)) light = (light + kZ) / 2.0;
        if (hit_quad(ray, green_center, 1.5 * along, 2.0 * kY)) light = (light + kY) / 2.0;
        return hit_quad(ray, kOrigin, 2.0 * along, 2.0 * kY) ? (light + kX) / 2.0 : light;
      },
      kFaceted));
}

TEST_F(Blending, RadianceIsBlendedBeforeTheToneMap) {
  const Pane pane{kZ, {3, 0.2, 0}, 0.4};
  const Image image = draw({camera(wall_view()), with(R"("output": {"tone_map": "aces"},
      "environment": {"color": [0.1, 0.3, 2]}, "meshes": [$])",
                                                      pane.json())});
  EXPECT_TRUE(shows(image, wall_view(), [&](const Ray& ray) {
    return aces_tone_map(glm::mix(Vec3(0.1, 0.3, 2), pane.color, pane.cover(ray)));
  }));
}

TEST_F(Blending, ATexturesAlphaBlendsOrCutsOut) {
  Image fade(2, 1, {255, 255, 255, 255});
  fade.at(0, 0).a = 0;
  write_png("t.png", fade);
  const auto alpha = [](const Ray& ray) { return 0.8 * std::clamp(2 * ray.screen.x - 0.5, 0.0, 1.0); };
  Parts scene{wall_scene(), kUnlit,
              material(R"("texture": {"file": "t.png", "wrap": "clamp"}, "opacity": 0.8)")};
  EXPECT_TRUE(shows(draw(scene), wall_view(),
                    [&](const Ray& ray) { return glm::mix(kBackground, Vec3(1), alpha(ray)); }));
  scene.push_back(material(R"("alpha_cutoff": 0.3)"));
  EXPECT_TRUE(shows(draw(scene), wall_view(),
                    [&](const Ray& ray) { return alpha(ray) < 0.3 ? kBackground : Vec3(1); }));
}

}  // namespace
}  // namespace diorama::test
