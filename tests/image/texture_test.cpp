// Texel encodings and mipmaps.
#include <bit>
#include <cmath>

#include "image/kernels_fixture.h"
#include "image/texel_rows.h"
#include "image/texture_builder.h"

namespace diorama {
namespace {

TEST(Mipmaps, KeepTheMeanLightOfAnOddSizedImage) {
  Image image(7, 5, {0, 0, 0, 255});
  image.at(6, 4) = image.at(0, 2) = image.at(3, 3) = {255, 255, 255, 255};
  const Texture texture = make_mipmapped(image, Encoding::srgb8, false);
  ASSERT_EQ(texture.levels(), 3);
  EXPECT_NEAR(decode_texel(texture.texels[texture.level_starts[2]], Encoding::srgb8).x, 3.0 / 35, 0.002);
}

TEST(Mipmaps, LeaveOutTheColorOfClearTexels) {
  Image image(2, 2, {255, 0, 0, 0});
  image.at(0, 0) = {0, 255, 0, 255};
  const auto smallest = std::bit_cast<Rgba8>(make_mipmapped(image, Encoding::linear8, true).texels[4]);
  EXPECT_EQ(smallest, (Rgba8{1, 254, 0, 64}));
}

TEST(Rgb9e5, KeepsNineBitsOfTheBrightestChannel) {
  for (int step = -40; step < 52; ++step) {
    const glm::vec3 color = glm::vec3(0.9995f, 0.3f, 0) * std::exp2(static_cast<float>(step) * 0.3f);
    const glm::vec3 decoded = decode_texel(encode_texel({color, 1}, Encoding::rgb9e5), Encoding::rgb9e5);
    EXPECT_LE(glm::length(decoded - color), color.x / 256) << step;
  }
}

// Stretches that are flat, smooth and noisy, as the kernels treat each in its own way.
Texels varied_texels(int width, int height, std::mt19937& random) {
  Texels texels(width, height);
  uint32_t base = 0;
  uint32_t noise = 0;
  for (int x = 0; x < width; ++x) {
    if (x % 64 == 0) {
      base = random();
      noise = std::array<uint32_t, 4>{0, 0x01030107, 0x1f0f1f0f, 0xffffffff}[random() % 4];
    }
    for (int y = 0; y < height; ++y) texels.at(x, y) = base ^ (random() & noise);
  }
  return texels;
}

void expect_plain_halving(const Texels& texels, Encoding encoding, bool weigh_by_alpha) {
  const auto halved = [&](std::string_view set) {
    Texels half(level_side(texels.width, 1), level_side(texels.height, 1));
    for (int y = 0; y < half.height; ++y) {
      halve_row(texels.pixels.data(), {texels.width, texels.height}, y,
                {encoding, weigh_by_alpha, imaging::kernels_for(set)}, &half.at(0, y));
    }
    return half;
  };
  const Texels plain = halved("scalar");
  for (const std::string& set : vector_sets())
    EXPECT_TRUE(halved(set) == plain) << set << ", " << texels.width << "x" << texels.height;
}

TEST_F(ImageKernels, MipmapsHaveThePlainFiltersBits) {
  for (const Encoding encoding : {Encoding::srgb8, Encoding::linear8}) {
    for (const bool weigh_by_alpha : {false, true}) {
      for (const int width : {1, 8, 33, 70, 4096, 4099}) {
        for (const int height : {1, 6, 7})
          expect_plain_halving(varied_texels(width, height, random), encoding, weigh_by_alpha);
      }
      Texels flats(256 * 64 + 1, 3);  // every level, over more than a vector
      for (size_t i = 0; i < flats.pixels.size(); ++i) flats.pixels[i] = i % flats.width / 64 * 0x01010101;
      expect_plain_halving(flats, encoding, weigh_by_alpha);
    }
  }
}

TEST(Rgb9e5, EvenRowsHalveToTheMeanOfFour) {
  std::mt19937 random(19);
  const Texels texels = varied_texels(998, 2, random);
  const Texels half = halve(texels, Encoding::rgb9e5);
  for (int x = 0; x < half.width; ++x) {
    glm::vec4 mean(0);
    for (int i = 0; i < 4; ++i)
      mean += 0.25f * decode_texel(texels.at(2 * x + i % 2, i / 2), Encoding::rgb9e5);
    ASSERT_EQ(half.at(x, 0), encode_texel(mean, Encoding::rgb9e5)) << x;
  }
}

TEST(Rgb9e5, ClampsAndCarriesIntoTheExponent) {
  const std::vector<glm::vec3> radiances(19, {-3, 255.9f, 0.5f});
  std::vector<uint32_t> texels(radiances.size());
  encode_radiances(radiances, 2, texels.data());
  for (const uint32_t texel : texels)
    EXPECT_EQ(decode_texel(texel, Encoding::rgb9e5), glm::vec4(0, 512, 2, 1));
  EXPECT_EQ(decode_texel(encode_texel({1e9, 0, 0, 1}, Encoding::rgb9e5), Encoding::rgb9e5).x, kLargestRgb9e5);
}

Texture built(const Image& image, AlphaRole role) {
  TextureBuilder builder(Encoding::srgb8, role);
  builder.copy_image(Image(image.width, image.height, {9, 9, 9, 9}));  // as by a decoder that then gives up
  builder.copy_image(image);
  return builder.finish();
}

TEST(TextureBuilder, KeepsEveryColourWhereItSkipsBlackRows) {
  for (const int height : {1, 64, 75}) {
    for (const int rows_apart : {2, 29}) {
      Image image(200, height, {0, 0, 0, 255});
      for (int y = height / 7; y < height; y += rows_apart) image.at(199 - y, y) = {0, 0, 250, 255};
      Texture sparse = built(image, AlphaRole::unread);
      EXPECT_FALSE(sparse.has_alpha);
      Texture whole = built(image, AlphaRole::data);
      for (Texture* texture : {&sparse, &whole}) {
        for (uint32_t& texel : texture->texels) texel &= 0xffffff;
      }
      EXPECT_TRUE(sparse.texels == whole.texels) << height << " rows, " << rows_apart << " apart";
    }
  }
}

TEST(TextureBuilder, FindsTheOnePixelWhoseAlphaDiffers) {
  for (int x = 0; x < 37; ++x) {
    Image image(37, 3, {255, 255, 255, 0});
    EXPECT_TRUE(built(image, AlphaRole::data).is_clear);
    image.at(x, 2).a = 254;
    const Texture faint = built(image, AlphaRole::data);
    EXPECT_FALSE(faint.is_clear || faint.has_opaque) << x;
    image = Image(37, 3, {0, 0, 0, 255});
    image.at(x, 1).a = 254;
    const Texture dented = built(image, AlphaRole::data);
    EXPECT_TRUE(dented.has_alpha && dented.has_opaque) << x;
  }
}

}  // namespace
}  // namespace diorama
