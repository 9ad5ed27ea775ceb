// The vector code of each instruction set, against stb_image and the plain mipmap filter.

#include <gtest/gtest.h>
#include <zlib.h>

#include <bit>
#include <random>

#include "base/dispatch.h"
#include "image/codecs.h"
#include "image/decode.h"
#include "image/encode.h"
#include "image/png_chunks.h"
#include "image/texel_rows.h"
#include "image/texture_builder.h"

namespace diorama {
namespace {

using png::ColorType;
using FastDecoder = bool (*)(std::string_view, const imaging::Kernels&, RowSink&);

std::vector<std::string> vector_sets() {
  std::vector<std::string> sets = instruction_sets();
  sets.pop_back();
  return sets;
}

// Returns whether the decoder took the file. If it did, stb_image must too, with the same pixels.
bool takes_as_stb_does(FastDecoder decode, const std::string& file) {
  bool is_taken = false;
  for (const std::string& set : vector_sets()) {
    ImageSink sink;
    if (!decode(file, imaging::kernels_for(set), sink)) return false;
    EXPECT_TRUE(sink.image == decode_with_stb(file, {})) << set;
    is_taken = true;
  }
  return is_taken;
}

std::string random_bytes(size_t count, std::mt19937& random, unsigned limit = 256) {
  std::string bytes(count, 0);
  for (char& byte : bytes) byte = static_cast<char>(random() % limit);
  return bytes;
}

// Small residues make for ties in the Paeth predictor, and for matches in the deflate stream.
std::string filtered_rows(size_t row_bytes, int height, std::mt19937& random) {
  std::string rows;
  for (int y = 0; y < height; ++y)
    rows += random_bytes(1, random, 5) + random_bytes(row_bytes, random, random() % 8 == 0 ? 256 : 3);
  return rows;
}

std::string zlib_stream(const std::string& bytes, int level = 1) {
  uLongf size = compressBound(bytes.size());
  std::string stream(size, 0);
  compress2(reinterpret_cast<Bytef*>(stream.data()), &size, reinterpret_cast<const Bytef*>(bytes.data()),
            bytes.size(), level);
  return stream.substr(0, size);
}

std::string png_around(std::string head, std::string_view stream, size_t chunk_size = 8192) {
  for (size_t at = 0; at < stream.size(); at += chunk_size)
    head += png::chunk("IDAT", stream.substr(at, chunk_size));
  return head + png::chunk("IEND", {});
}

std::string noisy_jpeg(int width, int height, int quality, std::mt19937& random) {
  Image image(width, height, {90, 160, 30, 255});  // the upper half stays flat
  for (size_t i = image.pixels.size() / 2; i < image.pixels.size(); ++i)
    image.pixels[i] = std::bit_cast<Rgba8>(static_cast<uint32_t>(random()) | 0xff000000);
  return std::string(view(encode_jpeg(image, quality)));
}

class ImageKernels : public testing::Test {
 protected:
  void SetUp() override {
    if (vector_sets().empty()) GTEST_SKIP() << "this CPU has no vector kernels";
  }

  std::mt19937 random{19};
};

TEST_F(ImageKernels, PngOfEveryUsualKindHasStbsPixels) {
  const std::string palette =
      png::chunk("PLTE", random_bytes(768, random)) + png::chunk("tRNS", random_bytes(100, random));
  for (const auto& [type, channels] : {std::pair(ColorType::grey, 1),
                                       {ColorType::grey_alpha, 2},
                                       {ColorType::rgb, 3},
                                       {ColorType::rgba, 4},
                                       {ColorType::indexed, 1}}) {
    const bool is_indexed = type == ColorType::indexed;
    for (int bytes = 1; bytes <= (is_indexed ? 1 : 2); ++bytes) {
      for (const auto& [width, height] : {std::pair(1, 1), {1, 37}, {2, 16}, {67, 1}, {5, 17}, {130, 33}}) {
        const std::string head =
            png::head(width, height, 8 * bytes, type, true) + (is_indexed ? palette : "");
        const std::string rows = filtered_rows(size_t{1} * width * channels * bytes, height, random);
        EXPECT_TRUE(takes_as_stb_does(try_decode_png, png_around(head, zlib_stream(rows))))
            << channels << " channels of " << bytes << " bytes, " << width << "x" << height;
      }
    }
  }
}

TEST_F(ImageKernels, PngStreamsMayBeLongAndSplitAnywhere) {
  const std::string head = png::head(500, 450, 8, ColorType::rgb, false);  // more batches than run at once
  const std::string rows = filtered_rows(1500, 450, random);
  EXPECT_TRUE(takes_as_stb_does(try_decode_png, png_around(head, zlib_stream(rows, 0), 70000)));
  EXPECT_TRUE(takes_as_stb_does(try_decode_png, png_around(head, zlib_stream(rows), 999)));
  const std::string small = zlib_stream(filtered_rows(60, 20, random));
  EXPECT_TRUE(
      takes_as_stb_does(try_decode_png, png_around(png::head(20, 20, 8, ColorType::rgb, false), small, 1)));
}

TEST_F(ImageKernels, UnusualPngIsLeftToStb) {
  const std::string head = png::head(4, 4, 8, ColorType::grey, false);
  const std::string rows = filtered_rows(4, 4, random);
  for (const std::string& file :
       {png_around(head, zlib_stream(rows + "spare")),
        png_around(head + png::chunk("tRNS", std::string(2, 0)), zlib_stream(rows)),
        png_around(png::head(8, 4, 4, ColorType::grey, false), zlib_stream(rows))}) {
    EXPECT_FALSE(takes_as_stb_does(try_decode_png, file));
    EXPECT_TRUE(decode_image(file, {}) == decode_with_stb(file, {}));
  }
}

TEST_F(ImageKernels, NoDamagedPngIsTakenThatStbRefuses) {
  const std::string file =
      png_around(png::head(12, 9, 8, ColorType::rgb, true), zlib_stream(filtered_rows(36, 9, random)), 90);
  size_t taken = 0;
  for (size_t at = 0; at < file.size(); ++at) {
    EXPECT_FALSE(takes_as_stb_does(try_decode_png, file.substr(0, at)));
    for (const int bit : {1, 8, 32, 128}) {
      std::string damaged = file;
      damaged[at] = static_cast<char>(damaged[at] ^ bit);
      taken += takes_as_stb_does(try_decode_png, damaged) ? 1 : 0;
    }
  }
  EXPECT_GT(taken, 0);  // neither checks a checksum
}

TEST_F(ImageKernels, JpegHasStbsPixels) {
  for (const int quality : {5, 90, 100}) {  // the last keeps chroma at full size
    for (const auto& [width, height] : {std::pair(1, 1), {2, 3}, {16, 16}, {67, 35}, {130, 50}}) {
      EXPECT_TRUE(takes_as_stb_does(try_decode_jpeg, noisy_jpeg(width, height, quality, random)))
          << width << "x" << height << " at " << quality;
    }
  }
}

// With one Huffman table for all components, a scan reads as blocks of any layout.
TEST_F(ImageKernels, JpegOfEverySamplingHasStbsPixels) {
  std::string file = noisy_jpeg(32, 32, 100, random);
  const size_t frame = file.find("\xFF\xC0");
  const size_t scan = file.find("\xFF\xDA");
  const std::string blocks = random_bytes(20000, random, 127);  // no run of ones long enough to be no code
  file.replace(scan + 14, std::string::npos, blocks + "\xFF\xD9");
  file[scan + 8] = file[scan + 10] = 0;
  file[frame + 6] = 37;  // the height
  file[frame + 8] = 45;  // the width
  for (const char luma_sampling : {0x11, 0x21, 0x12, 0x22, 0x41}) {
    file[frame + 11] = luma_sampling;
    EXPECT_EQ(takes_as_stb_does(try_decode_jpeg, file), luma_sampling != 0x41) << int{luma_sampling};
  }
  file.replace(scan + 2, 9, std::string("\0\x08\x01\x01\0", 5));
  file.replace(frame + 9, 10, std::string("\x01\x01\x11\0", 4));
  file[frame + 3] = 11;
  EXPECT_TRUE(takes_as_stb_does(try_decode_jpeg, file)) << "grey";
}

TEST_F(ImageKernels, JpegThatIsCutOffOrLacksItsTablesIsLeftToStb) {
  std::string file = noisy_jpeg(9, 9, 50, random);
  for (size_t size = 0; size < file.size(); ++size)
    EXPECT_FALSE(takes_as_stb_does(try_decode_jpeg, file.substr(0, size)));
  file[file.find("\xFF\xC4") + 1] = '\xFE';  // the Huffman tables become a comment
  EXPECT_FALSE(takes_as_stb_does(try_decode_jpeg, file));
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
