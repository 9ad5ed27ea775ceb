#include <algorithm>

#include "render/fixture.h"

namespace diorama::test {
namespace {

using Shadows = RenderTest;
using Solid = std::function<MaybeHit(const Ray&)>;

constexpr double kAmbient = 0.1;
const std::string kMatte = material(R"("specular": 0)") + R"(, "ambient": 0.1)";
const Phong kMatteSurface{.specular = Vec3(0)};

// A shadow's edge may be soft or misplaced by this much. Acne or a gap beyond it fails.
constexpr Match kShadowEdge{.reach = 1};

bool is_shadowed(const Hit& hit, const Lamp& lamp, const Solid& casters) {
  const MaybeHit blocker = casters({hit.point + hit.normal * 1e-9, lamp.seen_from(hit.point)});
  return blocker && (!lamp.position || blocker->distance < glm::distance(*lamp.position, hit.point));
}

Painter traced(const Solid& casters, const Solid& others, const std::vector<Lamp>& lamps) {
  return [=](const Ray& ray) -> std::optional<Paint> {
    const MaybeHit hit = nearer(casters(ray), others(ray));
    if (!hit) return kBackground;
    const bool on_a_ball = hit->uv == Vec2(0);                                 // hit_sphere gives none
    if (on_a_ball && glm::dot(hit->normal, -ray.direction) < 0.15) return {};  // its facets show at the rim
    std::vector<Lamp> reaching = lamps;
    std::erase_if(reaching, [&](const Lamp& lamp) { return is_shadowed(*hit, lamp, casters); });
    return shade(kMatteSurface, ray, *hit, reaching, Vec3(kAmbient));
  };
}

MaybeHit hit_floor(const Ray& ray) { return hit_quad(ray, kOrigin, 6.0 * kX, 6.0 * kZ); }
MaybeHit hit_block(const Ray& ray) { return hit_box(ray, 0.3 * kY, {0.3 * kX, 0.3 * kY, 0.3 * kZ}); }

const std::string kFloor = R"({"shape": "plane", "scale": 6, "material": "m"})";
const std::string kBlock = R"({"shape": "cube", "scale": 0.3, "position": [0, 0.3, 0], "material": "m"})";
const std::string kShadowingSun =
    R"("lights": [{"type": "directional", "direction": [2, -2, 1], "shadows": true}])";
const Lamp kSun{.direction = Vec3(2, -2, 1)};

TEST_F(Shadows, HaveNeitherAcneNorAGapFromMillimetresToKilometres) {
  // A block, a ball and a sheet of no thickness, all touching the floor.
  const std::string meshes = kFloor + "," + kBlock + R"(,
      {"shape": "sphere", "scale": 0.4, "position": [-1.2, 0.4, 0.2], "material": "m"},
      {"shape": "plane", "scale": 0.3, "rotation": [0, 0, 90], "position": [1.2, 0.3, -0.6], "material": "m"})";
  const auto casters = [](const Ray& ray) {
    return nearer(nearer(hit_block(ray), hit_sphere(ray, {-1.2, 0.4, 0.2}, 0.4)),
                  hit_quad(ray, {1.2, 0.3, -0.6}, 0.3 * kY, 0.3 * kZ));
  };
  const Vec3 place(-2, 2.5, -1.5);
  for (const double scale : {1e-3, 1.0, 1e3}) {
    const std::string placed = with(R"("position": $, "intensity": $)", place * scale, 10 * scale * scale);
    const std::vector<std::pair<std::string, Lamp>> lights{
        {R"("type": "directional", "direction": [2, -2, 1])", kSun},
        {R"("type": "directional", "direction": [5, -1, 2], "intensity": 2)",
         {.direction = Vec3(5, -1, 2), .intensity = 2}},
        {R"("type": "directional")", {.direction = -kY}},
        {placed, {.position = place, .intensity = 10}},
        {placed + R"(, "type": "spot", "target": [0, 0, 0])",
         {.position = place, .direction = -place, .intensity = 10}},
    };
    for (const auto& [keys, lamp] : lights) {
      const Image image = draw({kMatte, with(R"("camera": {"position": $, "target": [0, 0, 0]},
          "meshes": [{"scale": $, "children": [$]}], "lights": [{"shadows": true, $}])",
                                             floor_view().eye * scale, scale, meshes, keys)});
      EXPECT_TRUE(shows(image, floor_view(), traced(casters, hit_floor, {lamp}), kShadowEdge))
          << keys << " at " << scale;
    }
  }
}

TEST_F(Shadows, APointLightOrWideSpotCastsThemAllRound) {
  // Sheets between a lamp and the walls of a room, across the edges of the lamp's cube.
  const std::array<Vec3, 4> centers{{{1, 1, -1}, {-1, -1, -1}, {0.9, -0.9, 1}, {-1, 0.2, 1}}};
  std::string meshes = R"({"shape": "cube", "scale": 3, "material": "m"})";
  for (const Vec3& center : centers) {
    meshes +=
        with(R"(, {"shape": "plane", "scale": 0.4, "rotation": [90, 0, 0], "position": $, "material": "m"})",
             center);
  }
  const auto sheets = [&](const Ray& ray) {
    MaybeHit hit;
    for (const Vec3& center : centers) hit = nearer(hit, hit_quad(ray, center, 0.4 * kX, 0.4 * kY));
    return hit;
  };
  const auto room = [](const Ray& ray) { return hit_box(ray, kOrigin, {3.0 * kX, 3.0 * kY, 3.0 * kZ}); };
  const std::vector<std::pair<std::string, Lamp>> lights{
      {R"("type": "point")", {.position = kOrigin, .intensity = 8}},
      {R"("type": "spot", "direction": [1, 0, 0], "inner_angle": 100, "outer_angle": 150)",
       {.position = kOrigin, .direction = kX, .intensity = 8, .inner_angle = 100, .outer_angle = 150}}};
  for (const auto& [keys, lamp] : lights) {
    for (const double side : {1, -1}) {
      const View view = perspective({0.5, 0.3, 2.5 * side}, kOrigin, 80);
      const Image image =
          draw({camera(view), kMatte,
                with(R"("meshes": [$], "lights": [{"intensity": 8, "shadows": true, $}])", meshes, keys)});
      EXPECT_TRUE(shows(image, view, traced(sheets, room, {lamp}), kShadowEdge)) << keys << " from " << side;
    }
  }
}

TEST_F(Shadows, EachOfManyLightsHasItsOwn) {
  std::vector<Lamp> lamps;
  std::string lights;
  for (int index = 0; index < 6; ++index) {
    const Vec3 position = turned({2, 2, 0}, kY, 60 * index + 10), color = glm::dmat3(3)[index % 3];
    const bool is_spot = index % 2 == 1;
    lamps.push_back({.position = position, .color = color});
    if (is_spot) lamps.back().direction = -position;
    lights += with(R"($ {"position": $, "color": $, "shadows": true $})", index == 0 ? "" : ",", position,
                   color, is_spot ? R"(, "type": "spot", "target": [0, 0, 0])" : "");
  }
  const Image image = draw(
      {camera(floor_view()), kMatte, with(R"("meshes": [$, $], "lights": [$])", kFloor, kBlock, lights)});
  EXPECT_TRUE(shows(image, floor_view(), traced(hit_block, hit_floor, lamps), kShadowEdge));
}

TEST_F(Shadows, ComeFromOutsideTheViewAndFromCulledFacesButNotFromWhatCastsNone) {
  const auto sheet = [](const Ray& ray) { return hit_quad(ray, {-8, 8, -4}, 0.5 * kX, 0.5 * kZ); };
  const auto nothing = [](const Ray&) { return MaybeHit(); };
  const std::vector<std::pair<std::string, bool>> cases{{R"("cull": "none")", true},
                                                        {R"("cull": "back")", true},
                                                        {R"("cull": "front")", true},
                                                        {R"("cast_shadows": false)", false},
                                                        {R"("visible": false)", false},
                                                        {R"("draw": "wireframe", "line_width": 9)", false},
                                                        {R"("draw": "points", "point_size": 9)", false}};
  for (const auto& [keys, casts] : cases) {
    const Image image =
        draw({camera(floor_view()), kMatte, kShadowingSun,
              with(R"("meshes": [$, {"shape": "plane", "scale": 0.5, "position": [-8, 8, -4], $}])", kFloor,
                   keys)});
    EXPECT_TRUE(
        shows(image, floor_view(), traced(casts ? Solid(sheet) : nothing, hit_floor, {kSun}), kShadowEdge))
        << keys;
  }
}

TEST_F(Shadows, ACutOutCastsItsOwnShape) {
  Image holes(2, 2, {255, 255, 255, 255});
  holes.at(0, 0).a = holes.at(1, 1).a = 0;
  write_png("holes.png", holes);
  const auto sheet = [](const Ray& ray) {
    const MaybeHit hit = hit_quad(ray, {-0.6, 0.8, 0}, 0.6 * kX, -0.6 * kZ);
    return hit && (hit->uv.x < 0.5) == (hit->uv.y < 0.5) ? hit : MaybeHit();
  };
  const Parts scene{camera(floor_view()), kMatte, kShadowingSun,
                    with(R"("meshes": [$,
      {"shape": "plane", "scale": 0.6, "position": [-0.6, 0.8, 0], "material": {"specular": 0,
       "alpha_cutoff": 0.5, "texture": {"file": "holes.png", "filter": "nearest", "wrap": "clamp"}}}])",
                         kFloor)};
  EXPECT_TRUE(shows(draw(scene), floor_view(), traced(sheet, hit_floor, {kSun}), kShadowEdge));
  Parts under_bulb = scene;
  under_bulb.emplace_back(R"("lights": [{"position": [-2, 3, 0], "intensity": 9, "shadows": true}])");
  const Lamp bulb{.position = Vec3(-2, 3, 0), .intensity = 9};
  EXPECT_TRUE(shows(draw(under_bulb), floor_view(), traced(sheet, hit_floor, {bulb}), kShadowEdge));
}

TEST_F(Shadows, FollowTheirCastersAndLightsThroughASequence) {
  const auto sequence = prepare({camera(floor_view()), kMatte, kShadowingSun,
                                 with(R"("meshes": [$, $], "animation": {"tracks": [
      {"set": "meshes.1.position", "keys": [[0, [0, 0.3, 0]], [1, [-1, 0.3, 0]]]},
      {"set": "lights.0.direction", "keys": [[1, [2, -2, 1]], [2, [-1, -2, 2]]]}]})",
                                      kFloor, kBlock)});
  const auto moved = [](const Ray& ray) {
    return hit_box(ray, {-1, 0.3, 0}, {0.3 * kX, 0.3 * kY, 0.3 * kZ});
  };
  const std::array painters{traced(hit_block, hit_floor, {kSun}), traced(moved, hit_floor, {kSun}),
                            traced(moved, hit_floor, {{.direction = Vec3(-1, -2, 2)}})};
  for (const int frame : {0, 1, 2, 0}) {
    EXPECT_TRUE(shows(draw(*sequence, frame), floor_view(), painters[frame], kShadowEdge)) << frame;
  }
}

TEST_F(Shadows, SoftnessWidensTheEdgeAndKeepsTheArea) {
  const View view = orthographic({1.5, 5, 0.001}, 1.5 * kX, 1);
  int last_edge = -1;
  for (const double softness : {0, 2, 8}) {
    // The sheet is out of view, and its shadow is a square of 32 pixels a side.
    const Image image = draw({camera(view), with(R"("output": {"background": "transparent"},
        "meshes": [{"shape": "plane", "scale": 0.25, "position": [0, 1.5, 0], "rotation": [0, 20, 0]},
                   {"shape": "plane", "scale": 0.01}],
        "ground": {"shadow_only": true, "opacity": 1},
        "lights": [{"type": "directional", "direction": [1, -1, 0], "shadows": true, "shadow_softness": $}])",
                                                 softness)});
    const int edge =
        std::ranges::count_if(image.pixels, [](const Rgba8& pixel) { return pixel.a % 255 != 0; });
    EXPECT_GT(edge, last_edge) << softness;
    EXPECT_NEAR(covered_area(image), 32 * 32, 40) << softness;
    last_edge = edge;
  }
}

TEST_F(Shadows, TheGroundLiesUnderTheLowestPointAndIsNotFramed) {
  const std::string block = with(R"("meshes": [{"position": [0, 7, 0], "children": [$]}])", kBlock);
  const View raised = perspective(floor_view().eye + 7.0 * kY, 7.0 * kY);
  const Image image = draw({camera(raised), kMatte, kShadowingSun, block, R"("ground": {"material": "m"})"});
  EXPECT_TRUE(shows(image, floor_view(), traced(hit_block, hit_floor, {kSun}), kShadowEdge));

  const std::string transparent = R"("output": {"background": "transparent"})";
  EXPECT_EQ(covered_area(draw({block, transparent, R"("ground": {"shadow_only": true})"})),
            covered_area(draw({block, transparent})));
}

TEST_F(Shadows, TheStudioCastsThemOnAGround) {
  const std::string scene = with(R"("lights": null, "camera": {"margin": 0.3}, "meshes": [$],
      "output": {"background": "transparent"})",
                                 kBlock);
  EXPECT_GT(covered_area(draw({scene, R"("ground": {"shadow_only": true})"})),
            1.05 * covered_area(draw({scene})));
}

TEST_F(Shadows, AShadowOnlyGroundDarkensWhatIsBehindItAndNothingElse) {
  const Parts scene{camera(floor_view()), kMatte, kShadowingSun,
                    with(R"("meshes": [$], "ground": {"shadow_only": true, "opacity": 0.6})", kBlock)};
  const auto over = [](const Paint& lit, const Paint& shadowed) {
    return [=, block = traced(hit_block, hit_floor, {kSun})](const Ray& ray) {
      return hit_block(ray) ? block(ray) : is_shadowed(on_floor(ray), kSun, hit_block) ? shadowed : lit;
    };
  };
  const std::vector<std::pair<std::string, Painter>> cases{
      {R"("output": {"background": "transparent"})", over({Vec3(0), 0}, {Vec3(0), 0.6})},
      {R"("output": {"background": [0.9, 0.7, 0.5]})", over(Vec3(0.9, 0.7, 0.5), 0.4 * Vec3(0.9, 0.7, 0.5))},
      {R"("environment": {"color": 0.5})", over(Vec3(0.5), Vec3(0.2))}};
  for (const auto& [keys, painter] : cases) {
    Parts parts = scene;
    parts.push_back(keys);
    EXPECT_TRUE(shows(draw(parts), floor_view(), painter, kShadowEdge)) << keys;
  }
}

}  // namespace
}  // namespace diorama::test
