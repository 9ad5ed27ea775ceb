#include <algorithm>
#include <cmath>

#include "render/fixture.h"

namespace diorama::test {
namespace {

using Meshes = RenderTest;
using Strokes = RenderTest;
using Samples = RenderTest;

const std::string kSunLight =
    R"("ambient": 0.1, "lights": [{"type": "directional", "direction": [-2, -1, -3], "intensity": 0.8}])";
const std::string kWhite = material(R"("type": "unlit", "color": 1)");
const std::string kTransparent = R"("output": {"background": "transparent"})";
constexpr double kPixelsPerUnit = kHeight / 2.0;  // in wall_view()

Vec3 sunlit(const Ray& ray, const MaybeHit& hit) {
  return hit ? shade({}, ray, *hit, {{.direction = Vec3(-2, -1, -3), .intensity = 0.8}}, Vec3(0.1))
             : kBackground;
}

TEST_F(Meshes, TransformsApplyInTheDocumentedOrder) {
  using Place = std::function<Vec3(const Vec3&)>;
  const std::vector<std::pair<std::string, Place>> cases{
      {R"("shape": "cube", "scale": [1.5, 0.4, 0.8], "rotation": [20, 35, 50], "position": [0.5, 0, -1])",
       [](const Vec3& p) {
         return turned(turned(turned(p * Vec3(1.5, 0.4, 0.8), kX, 20), kY, 35), kZ, 50) + Vec3(0.5, 0, -1);
       }},
      {R"("shape": "cube", "rotation": {"axis": [1, 2, 3], "angle": 40})",
       [](const Vec3& p) {
         return turned(p, {1, 2, 3}, 40);
       }},
      {R"("shape": "cube", "matrix": [1, 0, 0, 0, 0.7, 1, 0, 0, 0, 0, 0.5, 0, -1, 0, 0, 1])",
       [](const Vec3& p) { return Vec3(p.x + 0.7 * p.y - 1, p.y, 0.5 * p.z); }},
      {R"("scale": [2, 0.5, 1], "children": [{"shape": "cube", "fit": 1, "rotation": [0, 0, 30], "position": [0.5, 1, 0]}])",
       [](const Vec3& p) { return (turned(p / 2.0, kZ, 30) + Vec3(0.5, 1, 0)) * Vec3(2, 0.5, 1); }},
      {R"("shape": "cube", "scale": [-1, 0.5, 1], "cull": "back")",
       [](const Vec3& p) { return p * Vec3(1, 0.5, 1); }},
  };
  const View view = perspective({2, 2, 5}, kOrigin);
  for (const auto& [keys, place] : cases) {
    const Vec3 center = place(kOrigin);
    const Triple axes{place(kX) - center, place(kY) - center, place(kZ) - center};
    const Image image = draw({camera(view), kSunLight, with(R"("meshes": [{$}])", keys)});
    EXPECT_TRUE(shows(image, view, [&](const Ray& ray) { return sunlit(ray, hit_box(ray, center, axes)); }))
        << keys;
  }
}

TEST_F(Meshes, UpAndFitStandAFileUprightAtTheOrigin) {
  folder.write("far.obj", "v 10000000 5 20\nv 10000000.5 5 20\nv 10000000 5 20.25\nf 1 2 3\n");
  const Image image =
      draw({camera(wall_view()), kSunLight, R"("meshes": [{"file": "far.obj", "up": "z", "fit": 2.4}])"});
  EXPECT_TRUE(shows(image, wall_view(), [](const Ray& ray) {
    return sunlit(ray, hit_triangle(ray, {Vec3(-1.2, -0.6, 0), Vec3(1.2, -0.6, 0), Vec3(-1.2, 0.6, 0)}));
  }));
}

TEST_F(Meshes, CullingFollowsWindingInEveryDrawMode) {
  // The left triangle is counter-clockwise and the right one clockwise.
  folder.write(
      "two.obj",
      "v -1.2 -0.5 0\nv -0.3 -0.5 0\nv -1 0.5 0\nv 0.3 -0.5 0\nv 1 0.5 0\nv 1.2 -0.5 0\nf 1 2 3\nf 4 5 6\n");
  const std::vector<std::pair<std::string, std::string>> cases{
      {R"("cull": "none")", "LR"},
      {R"("cull": "back")", "L-"},
      {R"("cull": "front")", "-R"},
      {R"("cull": "back", "front_face": "cw")", "-R"},
      {R"("cull": "front", "front_face": "cw")", "L-"},
      {R"("cull": "back", "scale": [-1, 1, 1])", "-R"},
      {R"("cull": "back", "rotation": [180, 0, 0])", "-R"},
  };
  for (const View& view : {wall_view(), perspective(3.0 * kZ, kOrigin)}) {
    for (const char* mode : {"solid", "wireframe", "points"}) {
      for (const auto& [keys, sides] : cases) {
        const Image image =
            draw({camera(view), kTransparent,
                  with(R"("meshes": [{"file": "two.obj", "draw": "$", "point_size": 2, $}])", mode, keys)});
        std::string seen = "--";
        for (size_t index = 0; index < image.pixels.size(); ++index) {
          const size_t side = index % kWidth / (kWidth / 2);
          if (image.pixels[index].a > 0) seen[side] = "LR"[side];
        }
        EXPECT_EQ(seen, sides) << mode << ", " << keys;
      }
    }
  }
}

TEST_F(Meshes, ASurfaceIsLitOnTheSideThatIsSeenWhateverItsWindingAndNormals) {
  const Triple corners{Vec3(-1, -1, 0), Vec3(1, -1, 0), Vec3(0, 1, 0)};
  for (const char* face :
       {"f 1//1 2//1 3//1", "f 3//1 2//1 1//1", "f 1//2 2//2 3//2", "f 3//2 2//2 1//2", "f 3 2 1"}) {
    folder.write("t.obj", with("v -1 -1 0\nv 1 -1 0\nv 0 1 0\nvn 0 0 1\nvn 0 0 -1\n$\n", face));
    for (const char* shading : {"phong", "gouraud"}) {
      const Image image =
          draw({camera(wall_view()), kSunLight, material(""),
                with(R"("meshes": [{"file": "t.obj", "material": "m", "shading": "$"}])", shading)});
      EXPECT_TRUE(
          shows(image, wall_view(), [&](const Ray& ray) { return sunlit(ray, hit_triangle(ray, corners)); }))
          << face << ", " << shading;
    }
  }
}

TEST_F(Meshes, NormalsAreTheFilesSmoothCreasedOrFlat) {
  enum class Expect { smooth, flat, given };
  struct Case {
    double crease;
    bool has_normals;
    const char* mode;
    Expect expect;
  };
  const Vec3 given(0, 0.6, 0.8);
  for (const Case& item : {Case{36, false, "auto", Expect::smooth}, Case{44, false, "auto", Expect::flat},
                           Case{80, false, "smooth", Expect::smooth}, Case{20, false, "flat", Expect::flat},
                           Case{20, true, "auto", Expect::given}, Case{20, true, "flat", Expect::flat},
                           Case{60, true, "smooth", Expect::smooth}}) {
    // Two triangles that fall away from a ridge along Y.
    const double fall = -std::tan(glm::radians(item.crease / 2));
    folder.write("roof.obj",
                 with("v 0 -1 0\nv 0 1 0\nv -1 0 $\nv 1 0 $\nvn 0 0.6 0.8\n$", fall, fall,
                      item.has_normals ? "f 1//1 2//1 3//1\nf 2//1 1//1 4//1\n" : "f 1 2 3\nf 2 1 4\n"));
    const Image image =
        draw({camera(wall_view()), kSunLight,
              with(R"("meshes": [{"file": "roof.obj", "material": "m", "normals": "$"}])", item.mode)});
    EXPECT_TRUE(shows(image, wall_view(),
                      [&](const Ray& ray) {
                        MaybeHit hit = hit_triangle(ray, {-kY, kY, Vec3(ray.origin.x < 0 ? -1 : 1, 0, fall)});
                        if (hit && item.expect == Expect::given) hit->normal = given;
                        if (hit && item.expect == Expect::smooth)
                          hit->normal = glm::normalize(interpolate({kZ, kZ, hit->normal}, *hit));
                        return sunlit(ray, hit);
                      }))
        << item.mode << " at " << item.crease;
  }
}

TEST_F(Meshes, SurfacesThatCrossHideEachOtherAtTheCrossing) {
  const Image image = draw({camera(floor_view()), kSunLight, R"("meshes": [{"shape": "plane"},
      {"shape": "plane", "rotation": [0, 0, 8]}, {"shape": "cube", "scale": 0.4, "position": [0, 0, 1]}])"});
  EXPECT_TRUE(shows(image, floor_view(),
                    [](const Ray& ray) {
                      const MaybeHit planes = nearer(hit_quad(ray, kOrigin, kX, kZ),
                                                     hit_quad(ray, kOrigin, turned(kX, kZ, 8), kZ));
                      return sunlit(ray, nearer(planes, hit_box(ray, kZ, {0.4 * kX, 0.4 * kY, 0.4 * kZ})));
                    },
                    {.reach = 0.05}));
}

TEST_F(Strokes, LinesHaveTheirWidthAtEveryAngleDepthAndSampleCount) {
  // The line leaves the picture at both ends, one of them much nearer than the other.
  folder.write("line.obj", "v -4 0 4\nv 40 0 -30\nl 1 2\n");
  const View view = perspective(5.0 * kZ, kOrigin);
  for (const double angle : {0, 20, 45, 90}) {
    for (const double width : {1.0, 4.5}) {
      for (const int samples : {1, 4, 16}) {
        const std::string scene = with(R"("output": {"samples": $}, "meshes": [
            {"file": "line.obj", "material": "m", "line_width": $, "rotation": [0, 0, $], "scale": [1, 1, 0.5]}])",
                                       samples, width, angle);
        const Vec2 across(turned(kY, kZ, angle));
        EXPECT_TRUE(shows(draw({camera(view), kWhite, scene}), view,
                          [&](const Ray& ray) {
                            const Vec2 pixel = (ray.screen - 0.5) * Vec2(kWidth, -kHeight);
                            return std::abs(glm::dot(pixel, across)) < width / 2 ? Vec3(1) : kBackground;
                          },
                          {.reach = samples == 1 ? 0.01 : 0.45}))
            << scene;
      }
    }
  }
}

TEST_F(Strokes, PointsAreSquaresOfTheirSizeAtEveryDepthAndSampleCount) {
  folder.write("points.obj", "v -0.9 0.31 1\nv 0.13 -0.7 0\nv 3.1 1.2 -9\np 1 2 3\n");
  for (const double size : {1, 2, 7}) {
    for (const int samples : {1, 4, 16, 64}) {
      const std::string scene = with(R"("output": {"samples": $},
          "meshes": [{"file": "points.obj", "material": "m", "point_size": $}])",
                                     samples, size);
      const Image image = draw({camera(perspective(5.0 * kZ, kOrigin)), kWhite, kTransparent, scene});
      EXPECT_NEAR(covered_area(image), 3 * size * size, 0.1) << scene;
    }
  }
}

TEST_F(Strokes, AWireframeShowsPolygonEdgesAndPointsShowVertices) {
  folder.write("quad.obj", "v -1 -0.5 0\nv 1 -0.5 0\nv 1 0.5 0\nv -1 0.5 0\nf 1 2 3 4\n");
  // How many pixels outside the quad's sides a ray passes.
  const auto outside = [](const Ray& ray) {
    return (glm::abs(Vec2(ray.origin)) - Vec2(1, 0.5)) * kPixelsPerUnit;
  };
  const auto drawn_as = [&](const char* mode) {
    return draw(
        {camera(wall_view()), kSunLight,
         with(
             R"("meshes": [{"file": "quad.obj", "material": "m", "draw": "$", "line_width": 4, "point_size": 6}])",
             mode)});
  };
  EXPECT_TRUE(shows(drawn_as("wireframe"), wall_view(), [&](const Ray& ray) -> std::optional<Paint> {
    const Vec2 gap = outside(ray);
    if (gap.x > 0 && gap.y > 0 && gap.x < 2 && gap.y < 2) return {};  // how lines join is left open
    return std::abs(std::max(gap.x, gap.y)) < 2 ? sunlit(ray, on_wall(ray)) : kBackground;
  }));
  EXPECT_TRUE(shows(drawn_as("points"), wall_view(), [&](const Ray& ray) {
    const Vec2 gap = glm::abs(outside(ray));
    return std::max(gap.x, gap.y) < 3 ? sunlit(ray, on_wall(ray)) : kBackground;
  }));
}

TEST_F(Strokes, LinesAreCutByNearAndFarAndHiddenBySurfaces) {
  folder.write("line.obj", "v -1.5 0 1.5\nv 1.5 0 -1.5\nl 1 2\n");
  const Image image = draw({camera(wall_view()), kWhite, R"("camera": {"near": 4, "far": 6.25}, "meshes": [
      {"file": "line.obj", "material": "m", "line_width": 2},
      {"shape": "plane", "rotation": [90, 0, 0], "scale": 0.5, "material": {"type": "unlit", "color": 0.2}}])"});
  EXPECT_TRUE(shows(image, wall_view(),
                    [](const Ray& ray) {
                      const double x = ray.origin.x;
                      const bool on_line = std::abs(ray.origin.y) * kPixelsPerUnit < 1 && x > -1 && x < 1.25;
                      if (hit_quad(ray, kOrigin, kX / 2.0, kY / 2.0)) return Vec3(on_line && x < 0 ? 1 : 0.2);
                      return on_line ? Vec3(1) : kBackground;
                    },
                    {.reach = 1}));
}

TEST_F(Samples, AnEdgeIsAveragedInLinearLightAfterTheToneMap) {
  // A nearly level edge passes the rows of samples one at a time.
  constexpr double kSlope = 1.0 / kWidth;
  folder.write("edge.obj", with("v -3 $ 0\nv 0 -9 0\nv 3 $ 0\nf 1 2 3\n", -3 * kSlope, 3 * kSlope));
  for (const auto& [samples, rows] : {std::pair{1, 1}, {4, 4}, {16, 8}, {64, 16}}) {
    const Image image = draw(
        {camera(wall_view()), material(R"("type": "unlit", "color": 8)"),
         with(
             R"("output": {"samples": $, "background": 0}, "meshes": [{"file": "edge.obj", "material": "m"}])",
             samples)});
    double worst = 0;
    for (int y = 0; y < kHeight; ++y) {
      for (int x = 0; x < kWidth; ++x) {
        const double edge = kHeight / 2.0 - (x + 0.5 - kWidth / 2.0) * kSlope;
        const double covered = std::clamp(y + 1 - edge, 0.0, 1.0);
        worst = std::max(worst, std::abs(srgb_to_linear(image.at(x, y).g / 255.0) - covered));
      }
    }
    EXPECT_NEAR(worst, 0.5 / rows, kSlope + 0.005) << samples;
  }
}

TEST_F(Samples, SixteenAndSixtyFourAlsoShadeOnAFinerGrid) {
  // Stripes half a pixel wide, of which one sample in the middle would see only one colour.
  Image stripes(2, 1, {255, 255, 255, 255});
  stripes.at(0, 0) = {0, 0, 0, 255};
  write_png("stripes.png", stripes);
  for (const int samples : {16, 64}) {
    const Image image = draw(
        {wall_scene(), kWhite, with(R"("output": {"samples": $})", samples),
         material(
             R"("texture": {"file": "stripes.png", "filter": "nearest"}, "uv_scale": 96, "uv_offset": 0.05)")});
    EXPECT_TRUE(shows(image, wall_view(), [](const Ray&) { return Vec3(0.5); })) << samples;
  }
}

TEST_F(Samples, ATransparentBackgroundHasStraightAlphaAndNoFringe) {
  for (const int samples : {4, 16, 64}) {
    const Image image =
        draw({camera(wall_view()), kTransparent, material(R"("type": "unlit", "color": "#e08020")"),
              with(R"("output": {"samples": $}, "environment": {"color": [0, 0, 1]},
            "meshes": [{"shape": "cube", "scale": 0.5, "rotation": [0, 0, 25], "material": "m"}])",
                   samples)});
    EXPECT_TRUE(
        shows(image, wall_view(),
              [](const Ray& ray) {
                const bool covered =
                    hit_quad(ray, kOrigin, turned(kX, kZ, 25) / 2.0, turned(kY, kZ, 25) / 2.0).has_value();
                return Paint(from_srgb(0xe0, 0x80, 0x20), covered ? 1 : 0);
              },
              {.levels = 1, .reach = 0.5}))
        << samples;
    EXPECT_NEAR(covered_area(image), kPixelsPerUnit * kPixelsPerUnit, 2) << samples;
  }
}

}  // namespace
}  // namespace diorama::test
