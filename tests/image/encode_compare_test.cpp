#include <gtest/gtest.h>
#include <tbb/task_arena.h>

#include <cmath>
#include <random>

#include "image/compare.h"
#include "image/decode.h"
#include "image/encode.h"

namespace diorama {
namespace {

Image noise(int width, int height, bool opaque) {
  std::mt19937 random(width * 31 + height);
  Image image(width, height);
  for (Rgba8& pixel : image.pixels) {
    const uint32_t bits = random();
    pixel = {static_cast<uint8_t>(bits), static_cast<uint8_t>(bits >> 8), static_cast<uint8_t>(bits >> 16),
             static_cast<uint8_t>(opaque ? 255 : bits >> 24)};
  }
  return image;
}

constexpr size_t kColorType = 25;

TEST(EncodePng, KeepsEveryPixelAtAnySize) {
  // Noise does not compress, and the largest span several bands.
  for (const auto& [width, height] :
       {std::pair(1, 1), {2, 1}, {3, 5}, {4, 4}, {7, 3}, {1, 300}, {701, 523}, {16384, 9}}) {
    for (const bool opaque : {true, false}) {
      const Image image = noise(width, height, opaque);
      const Bytes png = encode_png(image);
      EXPECT_EQ(png[kColorType], opaque ? 2 : 6);
      EXPECT_TRUE(decode_image(view(png), {}) == image) << width << "x" << height;
    }
  }
}

TEST(EncodePng, KeepsRunsOfEveryLength) {
  for (const uint8_t alpha : {255, 7}) {
    Image image = noise(1500, 1400, true);
    for (int y = 0; y < image.height; ++y) {
      // Row y and the one above it have y pixels of one colour, which filter to a run.
      std::fill_n(&image.at(y % 7, y), y + 1, Rgba8{static_cast<uint8_t>(y * y), 2, 3, alpha});
    }
    EXPECT_TRUE(decode_image(view(encode_png(image)), {}) == image);
  }
  EXPECT_LT(encode_png(Image(1920, 1080, {1, 2, 3, 255})).size(), 20'000U);
}

TEST(EncodePng, FindsOneTranslucentPixelAnywhere) {
  for (size_t place = 0; place < 22; ++place) {
    Image image(11, 2, {1, 2, 3, 255});
    image.pixels[place].a = 254;
    EXPECT_TRUE(decode_image(view(encode_png(image)), {}) == image) << place;
  }
}

TEST(EncodePng, GivesTheSameBytesOnAnyNumberOfThreads) {
  const Image image = noise(701, 523, true);
  EXPECT_TRUE(tbb::task_arena(1).execute([&] { return encode_png(image); }) == encode_png(image));
}

TEST(EncodePng, MarksOnlyColourAsSrgb) {
  const Image image(2, 2, {1, 2, 3, 255});
  EXPECT_EQ(view(encode_png(image)).find("sRGB"), 37U);
  EXPECT_EQ(view(encode_data_png(image)).find("sRGB"), std::string_view::npos);
}

TEST(EncodeJpeg, LaysTransparencyOverWhite) {
  const Rgba8 pixel = decode_image(view(encode_jpeg(Image(9, 9, {200, 0, 0, 128}))), {}).at(4, 4);
  EXPECT_NEAR(pixel.r, 227, 2);
  EXPECT_NEAR(pixel.g, 127, 2);
}

TEST(EncodeExr, KeepsFloatsAndChannelOrder) {
  Raster<glm::vec3> image(3, 40, {0.1F, 1e-9F, 123456.7F});
  image.at(2, 33) = {1, 2, 3};
  EXPECT_TRUE(decode_hdr_image(view(encode_exr(image)), {}) == image);
}

TEST(CompareImages, CountsPixelsPastTheTolerance) {
  const Image a(10, 10, {100, 100, 100, 255});
  Image b = a;
  b.at(1, 1).r = 102;
  b.at(7, 4).b = 95;
  for (const auto& [tolerance, pixels] : {std::pair(0, 2), {1, 2}, {2, 1}, {4, 1}, {5, 0}}) {
    EXPECT_EQ(compare_images(a, b, tolerance).pixels, pixels) << tolerance;
  }
  const Difference difference = compare_images(a, b, 0);
  EXPECT_EQ(difference.largest, 5);
  EXPECT_EQ(difference.largest_at, glm::ivec2(7, 4));
  EXPECT_NEAR(difference.psnr, 10 * std::log10(255.0 * 255 / (29.0 / 300)), 1e-9);

  const Image drawn = difference_image(a, b, 2);
  EXPECT_EQ(drawn.at(7, 4), (Rgba8{255, 0, 0, 255}));
  EXPECT_GT(drawn.at(1, 1).b, drawn.at(1, 1).r);
  EXPECT_EQ(drawn.at(0, 0).r, drawn.at(0, 0).b);
}

TEST(CompareImages, SeesAlphaButNotColourUnderZeroAlpha) {
  const Difference hidden = compare_images(Image(8, 8, {9, 9, 9, 0}), Image(8, 8, {200, 0, 0, 0}), 0);
  EXPECT_EQ(hidden.pixels, 0);
  EXPECT_TRUE(std::isinf(hidden.psnr));
  EXPECT_EQ(hidden.ssim, 1);
  EXPECT_EQ(compare_images(Image(8, 8, {9, 9, 9, 255}), Image(8, 8, {9, 9, 9, 254}), 0).pixels, 64);
}

TEST(CompareImages, SsimOfFlatImagesIsTheLuminanceTerm) {
  const double expected = (2 * 100 * 120 + 6.5025) / (100 * 100 + 120 * 120 + 6.5025);
  for (const int side : {1, 3, 20}) {
    const Image a(side, side, {100, 100, 100, 255});
    EXPECT_NEAR(compare_images(a, Image(side, side, {120, 120, 120, 255}), 0).ssim, expected, 1e-9);
  }
}

}  // namespace
}  // namespace diorama
