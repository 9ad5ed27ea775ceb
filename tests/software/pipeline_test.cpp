#include <gtest/gtest.h>

#include <algorithm>

#include "software/frames.h"

namespace diorama {
namespace {

// Drawn half transparent, a gap is darker and a sample covered twice is lighter.
void expect_covered_once(const Points& points, const View& view, int first_row = 0) {
  for (const int samples : {1, 4}) {
    const Image image = draw(frame_of({triangles(points, flat(0.8, 0.5))}, view, samples));
    const auto rows = std::span(image.pixels).subspan(size_t{1} * first_row * image.width);
    EXPECT_EQ(std::ranges::count_if(rows, [](Rgba8 pixel) { return pixel.r != 102; }), 0)
        << samples << " samples";
  }
}

TEST(Coverage, ARandomMeshLeavesNoGapAndCoversNothingTwice) {
  for (int seed = 0; seed < 12; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const int cells = std::array{3, 20, 90}[seed % 3];
    const double step = 180.0 / cells;
    // On the grid of eighths, edges run exactly through samples.
    const double snap = seed % 2 == 0 ? 8 : 1e6;
    const auto place = [&](int column, int row) {
      const glm::dvec2 at =
          glm::dvec2(column + random.between(-0.2, 0.2), row + random.between(-0.2, 0.2)) * step - 30.0;
      return glm::dvec3(glm::round(at * snap) / snap, random.between(0, 1));
    };
    expect_covered_once(sheet(cells, random, place), pixel_view({101, 75}));
  }
}

TEST(Coverage, AFloorCutByTheNearPlaneAndTheGuardBandIsWatertight) {
  for (int seed = 0; seed < 8; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const double step = seed % 2 == 0 ? 40 : 20000;
    const auto place = [&](int column, int row) {
      return glm::dvec3((column - 4 + random.between(-0.2, 0.2)) * step, 1,
                        (row - 4 + random.between(-0.2, 0.2)) * step);
    };
    expect_covered_once(sheet(8, random, place), {.near = 1e-3, .size = {96, 96}}, 50);
  }
}

TEST(Coverage, RegionsOfAWideImageMeetWithoutASeam) {
  Random random(1);
  const auto place = [&](int column, int row) {
    return glm::dvec3((column - 1 + random.between(-0.2, 0.2)) * 1100,
                      (row - 5 + random.between(-0.2, 0.2)) * 5, 0);
  };
  expect_covered_once(sheet(10, random, place), pixel_view({2 * kRegionSide + 70, 9}));
}

// The least distance from a point to a triangle's edges, negative outside.
double inset(const Points& corners, const glm::dvec2& point) {
  const auto cross = [](glm::dvec2 a, glm::dvec2 b) { return a.x * b.y - a.y * b.x; };
  const double sign = cross(corners[1] - corners[0], corners[2] - corners[0]) > 0 ? 1 : -1;
  double least = 1e30;
  for (int k = 0; k < 3; ++k) {
    const glm::dvec2 edge = corners[(k + 1) % 3] - corners[k];
    least = std::min(least, sign * cross(edge, point - glm::dvec2(corners[k])) / glm::length(edge));
  }
  return least;
}

TEST(Coverage, TrianglesFromTinyToThousandsOfScreensWideCoverTheRightSamples) {
  Random random(2);
  int partly_covered = 0;
  for (int trial = 0; trial < 60; ++trial) {
    const double reach = std::array{2.0, 50.0, 3000.0, 300000.0}[trial % 4];
    const glm::dvec3 through(random.between(0, 64), random.between(0, 64), 0);
    const glm::dvec3 along(random.between(-reach, reach), random.between(-reach, reach), 0);
    const Points corners{
        through + along, through - along, {random.between(-reach, reach), random.between(-reach, reach), 0}};
    const Image image = draw(frame_of({triangles(corners, flat(240 / 255.0))}, pixel_view({64, 64}), 4));
    const double doubt = 1 / 256.0 + reach * 2e-7;  // snapping, and a float's precision at the corners
    for (int pixel = 0; pixel < 64 * 64; ++pixel) {
      int surely = 0;
      int possibly = 0;
      for (int sample = 0; sample < 4; ++sample) {
        const double depth = inset(corners, glm::dvec2(pixel % 64, pixel / 64) +
                                                glm::dvec2(kSampleX[sample], kSampleY[sample]) / 8.0);
        surely += depth > doubt ? 60 : 0;
        possibly += depth > -doubt ? 60 : 0;
      }
      const int value = image.pixels[pixel].r;
      ASSERT_TRUE(value >= surely && value <= possibly)
          << "trial " << trial << ", pixel " << pixel << ": " << value;
      partly_covered += value % 240 != 0 ? 1 : 0;
    }
  }
  EXPECT_GT(partly_covered, 1000);
}

TEST(Coverage, ASampleOnAnEdgeBelongsToTheTopAndLeftOnes) {
  const Points square{{1.5, 1.5, 0}, {3.5, 1.5, 0}, {3.5, 3.5, 0},
                      {1.5, 1.5, 0}, {1.5, 3.5, 0}, {3.5, 3.5, 0}};
  const Image image = draw(frame_of({triangles(square, flat(1))}, pixel_view({5, 5}), 1));
  for (int y = 0; y < 5; ++y) {
    for (int x = 0; x < 5; ++x)
      EXPECT_EQ(image.at(x, y).r == 255, x >= 1 && x < 3 && y >= 1 && y < 3) << x << ", " << y;
  }
}

TEST(Depth, ATieGoesToTheEarlierTriangle) {
  const Points corners{{-50, -50, 0.1}, {200, -50, 0.9}, {-50, 200, 0.5}};
  const Image image =
      draw(frame_of({triangles(corners, flat(0.2)), triangles(corners, flat(1))}, pixel_view({64, 64}), 4));
  EXPECT_TRUE(std::ranges::all_of(image.pixels, [](Rgba8 pixel) { return pixel.r == 51; }));
}

TEST(Color, EverySrgbLevelSurvivesATextureAndTheBackground) {
  Image levels(256, 1);
  for (int level = 0; level < 256; ++level)
    levels.at(level, 0) = {uint8_t(level), uint8_t(255 - level), uint8_t(level * 7), 255};
  const Draw strip = triangles({{-9, -1, 0}, {900, -1, 0}, {-9, 9, 0}}, textured(levels, Filter::nearest));
  EXPECT_TRUE(draw(frame_of({strip}, pixel_view({256, 1}), 4, {.background = Color(0)})) == levels);

  // One pixel is drawn, so that the rest of its tile is resolved and not filled.
  const Draw speck = triangles({{0, 0, 0}, {1, 0, 0}, {0, 1, 0}}, flat(1));
  for (int level = 0; level < 256; level += 3) {
    const Color grey(decode_texel(level, Encoding::srgb8).x);
    const Image image = draw(frame_of({speck}, pixel_view({40, 1}), 4, {.background = grey}));
    ASSERT_EQ(image.at(5, 0).g, level);
    ASSERT_EQ(image.at(39, 0).g, level);
  }
}

TEST(SamePixels, EveryInstructionSetAndThreadCountDrawsATriangleSoupAlike) {
  Random random(3);
  Image noise(13, 7);
  for (Rgba8& pixel : noise.pixels)
    pixel = std::bit_cast<Rgba8>(static_cast<uint32_t>(random.between(0, 0x1p32)));
  Draws draws;
  for (int number = 0; number < 9; ++number) {
    Points points;
    for (int triangle = 0; triangle < 700; ++triangle) {
      const glm::dvec3 centre(random.between(-30, 30), random.between(-30, 30), random.between(-5, 40));
      const double size = triangle % 100 == 0 ? 30 : 1;
      for (int k = 0; k < 3; ++k) {
        points.push_back(
            centre + size * glm::dvec3(random.between(-1, 1), random.between(-1, 1), random.between(-1, 1)));
      }
    }
    ShaderMaterial material = textured(noise, Filter::trilinear);
    material.blend_mode = static_cast<BlendMode>(number % 3);
    material.cutoff = 0.5;
    draws.push_back(triangles(points, material));
  }
  for (const int samples : {1, 4}) {
    const Frame frame = frame_of(draws, {.near = 1, .far = 35, .size = {150, 110}}, samples, {});
    const Image expected = draw(frame, "scalar", 1);
    ASSERT_GT(std::ranges::count_if(expected.pixels, [](Rgba8 pixel) { return pixel.a > 0; }), 8000);
    for (const std::string& instruction_set : instruction_sets()) {
      for (const int threads : {1, 2, 7}) {
        EXPECT_TRUE(draw(frame, instruction_set, threads) == expected)
            << instruction_set << " on " << threads;
      }
    }
  }
}

}  // namespace
}  // namespace diorama
