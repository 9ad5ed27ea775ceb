// Each shortcut that the pipeline takes for speed, against the same picture drawn without it.
#include <gtest/gtest.h>

#include <algorithm>

#include "assets/environment/environment_map.h"
#include "backends/simd/variants.h"
#include "backends/software/clusters.h"
#include "prepare/scene_frames.h"
#include "software/frames.h"

namespace diorama {
namespace {

Image noise_image(int width, int height, int seed) {
  Random random(seed);
  Image image(width, height);
  for (Rgba8& pixel : image.pixels)
    pixel = std::bit_cast<Rgba8>(static_cast<uint32_t>(random.between(0, 0x1p32)));
  return image;
}

size_t color_count(const Image& image) {
  std::vector<uint32_t> colors;
  for (const Rgba8 pixel : image.pixels) colors.push_back(std::bit_cast<uint32_t>(pixel));
  std::ranges::sort(colors);
  return std::unique(colors.begin(), colors.end()) - colors.begin();
}

Points large_triangles(int count, const glm::dvec2& size, Random& random) {
  Points points;
  for (int corner = 0; corner < 3 * count; ++corner)
    points.emplace_back(size.x * random.between(-1, 2), size.y * random.between(-1, 2), random.between(0, 1));
  return points;
}

Draw rough_ground(int cells) {
  Random random(4);
  const auto place = [&](int column, int row) { return glm::dvec3(column, row, random.between(0, 1)); };
  Image noise(7, 5);
  for (Rgba8& pixel : noise.pixels) pixel = {uint8_t(random.between(50, 256)), 0, 0, 255};
  return triangles(sheet(cells, random, place), textured(noise, Filter::trilinear));
}

TEST(Clusters, ARendererThatHasSeenAMeshDrawsWhatANewOneDoes) {
  const Draw ground = rough_ground(90);
  const auto renderer = make_software_renderer();
  Random random(5);
  for (int trial = 0; trial < 40; ++trial) {
    View view{.eye = {random.between(5, 85), random.between(5, 85), random.between(-9, -1)},
              .axes = look_along({random.between(-1, 1), random.between(-1, 1), 1}, {0, -1, 0}),
              .perspective = trial % 2 == 0,
              .near = random.between(0.1, 2),
              .far = random.between(15, 30),
              .size = {64, 48}};
    const Frame frame = frame_of({ground}, view, 4);
    Image image;
    renderer->render(frame, image);
    ASSERT_TRUE(std::ranges::any_of(image.pixels, [](Rgba8 pixel) { return pixel.r > 0; })) << trial;
    ASSERT_TRUE(image == draw(frame)) << trial;
  }
}

TEST(Clusters, ACloseUpLeavesFewTrianglesFromItsSecondFrameOn) {
  const Draw ground = rough_ground(200);
  const std::array calls{software::PlacedCall{.call = {&ground, ground.indices()},
                                              .vertices = ground.mesh->vertices.data(),
                                              .first_id = 1,
                                              .end_id = 80001,
                                              .clip_from_object = pixel_view({10, 10}).clip_from_render(),
                                              .instance = {}}};
  software::ClusterCuller culler;
  EXPECT_EQ(software::id_count(culler.cull(calls)), 80000);
  const software::IdRanges ranges = culler.cull(calls);
  EXPECT_GE(software::id_count(ranges), 200);
  EXPECT_LT(software::id_count(ranges), 2000);
  for (const software::IdRanges& share : software::split_evenly(ranges, 7))
    EXPECT_NEAR(software::id_count(share), software::id_count(ranges) / 7.0, 1);
}

TEST(Shortcuts, TallTrianglesShowAlikeInAnyOrder) {
  Random random(6);
  Draws draws;
  for (int number = 0; number < 40; ++number)
    draws.push_back(triangles(large_triangles(1, {96, 64}, random), flat(0.2 + 0.02 * number)));
  for (const int samples : {1, 4}) {
    const Image expected = draw(frame_of(draws, pixel_view({96, 64}), samples));
    ASSERT_GT(color_count(expected), 4);
    for (int turn = 0; turn < 8; ++turn) {
      std::ranges::reverse(draws.begin(), draws.begin() + 5 * (turn + 1L));
      EXPECT_TRUE(draw(frame_of(draws, pixel_view({96, 64}), samples)) == expected) << turn;
    }
  }
}

TEST(Shortcuts, ACrowdOfSmallTrianglesShowsAlikeBeforeAndAfterAWall) {
  Random random(9);
  const auto place = [&](int column, int row) {
    return glm::dvec3(2 * column, 2 * row, random.between(0.3, 0.6));
  };
  const Draw crowd = triangles(sheet(32, random, place), flat(0.9));
  const Draw wall = triangles({{-9, -9, 0.5}, {200, -9, 0.5}, {-9, 200, 0.49}}, flat(0.2));
  for (const int samples : {1, 4}) {
    const Image expected = draw(frame_of({crowd, wall}, pixel_view({64, 64}), samples));
    ASSERT_GT(color_count(expected), 1);
    EXPECT_TRUE(draw(frame_of({wall, crowd}, pixel_view({64, 64}), samples)) == expected) << samples;
  }
}

TEST(Shortcuts, AnImageLargeEnoughToBeStreamedHasItsTrianglesAndItsBackground) {
  const Draws draws{triangles({{0, 0, 0}, {600, 0, 0}, {0, 600, 0}}, flat(1))};
  const Frame frame = frame_of(draws, pixel_view({1040, 1024}), 1, {.background = Color(0.1, 0.2, 0.3)});
  for (const std::string& set : instruction_sets()) {
    const Image image = draw(frame, set);
    int wrong = 0;
    for (int y = 0; y < image.height; ++y) {
      for (int x = 0; x < image.width; ++x)
        wrong += image.at(x, y) != (x + y < 599 ? Rgba8{255, 255, 255, 255} : frame.background) ? 1 : 0;
    }
    EXPECT_EQ(wrong, 0) << set;
  }
}

TEST(Shortcuts, ACommonVariantGivesTheBitsOfTheGeneralShader) {
  Random random(8);
  const Points points = large_triangles(5, {70, 50}, random);
  for (const auto& [is_pbr, has_map] : {std::pair{false, false}, {false, true}, {true, false}}) {
    ShaderMaterial material = has_map ? textured(noise_image(16, 16, 2), Filter::trilinear) : flat(0.6);
    material.features.pbr = is_pbr;
    material.features.phong = !is_pbr;
    material.block.specular = glm::vec3(0.3f);
    material.block.shininess = 20;
    material.block.roughness = 0.4f;
    const auto lit = [&] {
      Frame frame = frame_of({triangles(points, material)}, pixel_view({70, 50}), 4);
      const auto scale = static_cast<float>(frame.view.scale);
      shader::LightBlock& light = frame.lights.emplace_back();
      light.color = glm::vec3(300 * scale * scale);
      light.kind = shader::kPosition;
      light.position = glm::vec3(30, 20, -20) * scale;
      frame.tables[shader::kBrdfTable] =
          std::make_shared<const Texture>(make_single_level(Texels(32, 96, 0), Encoding::rgb9e5));
      return draw(frame);
    };
    const Image expected = lit();
    ASSERT_GT(color_count(expected), 30);
    material.features.volume = true;  // only layers read what this adds, but no common variant has it
    EXPECT_TRUE(lit() == expected) << is_pbr << has_map;
  }
}

TEST(Shortcuts, TheShadowedVariantGivesTheBitsOfTheGeneralShader) {
  Frame frame = frame_of(R"({"output": {"width": 90, "height": 60},
      "meshes": [{"shape": "torus", "position": [0, 1, 0]}, {"shape": "plane", "scale": 4}],
      "lights": [{"position": [1, 5, 1], "intensity": 20, "shadows": true, "shadow_softness": 3}]})");
  const auto general = std::make_shared<Draws>(*frame.draws);
  for (Draw& draw : *general) {
    ASSERT_TRUE(simd::ShadowedPhong::fits(draw.material->features, frame.features));
    ShaderMaterial material = *draw.material;
    material.features.volume = true;
    draw.material = std::make_shared<const ShaderMaterial>(material);
  }
  const Image expected = draw(frame);
  ASSERT_GT(color_count(expected), 30);
  for (DrawCall& call : frame.calls) call.draw = &(*general)[call.draw - frame.draws->data()];
  frame.draws = general;
  EXPECT_TRUE(draw(frame) == expected);
}

// Scalar code reads no table through a window, and a triangle that is cut away keeps its tiles off the direct
// path.
TEST(Shortcuts, BareSkyIsThatBehindATriangleThatIsCutAway) {
  ShaderMaterial clear = flat(1, 0.1);
  clear.blend_mode = BlendMode::masked;
  clear.cutoff = 0.5;
  for (const int faces : {1, 6}) {
    for (const int side : {12, 200}) {
      const Texels texels = to_texels(noise_image(faces == 1 ? 2 * side : side, side, 3));
      const EnvironmentMap sky = make_environment_map({std::vector(faces, texels), Encoding::srgb8}, false);
      const auto under_sky = [&](const Draws& draws) {
        Frame frame = frame_of(
            draws, {.axes = look_along({1, 0.8, 1}, {0, 1, 0}), .near = 1, .far = 9, .size = {130, 90}}, 4);
        add_frame_constants({.output = {.background = Color(0)}, .environment = Environment{}}, &sky, frame);
        return frame;
      };
      const Draw cover = triangles({{6, -30, -30}, {6, 60, -30}, {-30, 15, 36}}, clear);
      ASSERT_EQ(under_sky({cover}).calls.size(), 1);
      const Image expected = draw(under_sky({cover}), "scalar");
      ASSERT_GT(color_count(expected), 1000);
      for (const std::string& set : instruction_sets())
        EXPECT_TRUE(draw(under_sky({}), set) == expected) << set << ", " << faces << " of " << side;
    }
  }
}

}  // namespace
}  // namespace diorama
