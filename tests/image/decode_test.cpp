#include "image/decode.h"

#include <gmock/gmock.h>
#include <webp/encode.h>
#include <zlib.h>

#include "image/encode.h"
#include "support/errors.h"

namespace diorama::test {
namespace {

using namespace std::string_literals;
using testing::HasSubstr;

constexpr Rgba8 kRed{255, 0, 0, 255}, kBlue{0, 0, 255, 255};

std::string little(uint32_t value) { return {reinterpret_cast<const char*>(&value), 4}; }
std::string big(uint32_t value) { return little(__builtin_bswap32(value)); }

std::string png_chunk(const std::string& type, const std::string& data) {
  const std::string body = type + data;
  return big(data.size()) + body + big(crc32(0, reinterpret_cast<const Bytef*>(body.data()), body.size()));
}

// One row high.
std::string png(int width, char depth, char color_type, const std::string& row,
                const std::string& chunks = "") {
  const std::string raw = '\0' + row;
  std::string packed(256, 0);
  uLongf size = packed.size();
  compress(reinterpret_cast<Bytef*>(packed.data()), &size, reinterpret_cast<const Bytef*>(raw.data()),
           raw.size());
  return "\x89PNG\r\n\x1A\n" + png_chunk("IHDR", big(width) + big(1) + depth + color_type + "\0\0\0"s) +
         chunks + png_chunk("IDAT", packed.substr(0, size)) + png_chunk("IEND", "");
}

// These three hold red above blue.
std::string tga() { return "\0\0\2\0\0\0\0\0\0\0\0\0\1\0\2\0\x18\0\xFF\0\0\0\0\xFF"s; }

std::string bmp() {
  return "BM" + little(62) + little(0) + little(54) + little(40) + little(1) + little(2) + "\1\0\x18\0"s +
         std::string(24, 0) + "\xFF\0\0\0\0\0\xFF\0"s;
}

std::string webp() {
  const std::array pixels = {kRed, kBlue};
  uint8_t* file = nullptr;
  const size_t size = WebPEncodeLosslessRGBA(&pixels[0].r, 1, 2, 4, &file);
  std::string bytes(reinterpret_cast<const char*>(file), size);
  WebPFree(file);
  return bytes;
}

// Eight pixels in runs: (1, 0.5, 0) seven times, then a sun 65536 times as bright.
std::string radiance(const std::string& signature = "#?RADIANCE", const std::string& size = "-Y 1 +X 8") {
  return signature + "\nFORMAT=32-bit_rle_rgbe\n\n" + size +
         "\n\2\2\0\x08\x88\x80\x88\x40\x88\0\x87\x81\1\x91"s;
}

TEST(Decode, EachKindOfImageGivesItsColors) {
  const std::vector<std::pair<std::string, std::vector<Rgba8>>> cases = {
      {png(3, 8, 0, "\0\x40\xFF"s), {{0, 0, 0, 255}, {64, 64, 64, 255}, {255, 255, 255, 255}}},
      {png(2, 1, 0, "\x40"), {{0, 0, 0, 255}, {255, 255, 255, 255}}},
      {png(1, 8, 4, "\x40\x80"), {{64, 64, 64, 128}}},
      {png(1, 16, 2, "\xFF\xFF\x80\x80\0\0"s), {{255, 128, 0, 255}}},
      {png(2, 8, 3, "\0\1"s, png_chunk("PLTE", "\xFF\0\0\0\0\xFF"s) + png_chunk("tRNS", "\x10")),
       {{255, 0, 0, 16}, kBlue}},
      {tga(), {kRed, kBlue}},
      {bmp(), {kRed, kBlue}},
      {webp(), {kRed, kBlue}},
      {"#?RGBE\n\n-Y 1 +X 1\n\x80\x40\0\x81"s, {{255, 188, 0, 255}}}};
  for (size_t i = 0; i < cases.size(); ++i) {
    EXPECT_THAT(decode_image(cases[i].first, {}).pixels, testing::ElementsAreArray(cases[i].second)) << i;
  }
  const Rgba8 pixel = decode_image(view(encode_jpeg(Image(13, 7, {200, 100, 50, 255}))), {}).at(12, 6);
  EXPECT_LE(std::abs(pixel.r - 200) + std::abs(pixel.g - 100) + std::abs(pixel.b - 50), 3);
}

TEST(Decode, ASunKeepsItsEnergy) {
  const glm::vec3 sun(65536, 32768, 0);
  for (const char* signature : {"#?RADIANCE", "#?RGBE"}) {
    const HdrImage image = decode_hdr_image(radiance(signature), {});
    EXPECT_EQ(image.at(0, 0), glm::vec3(1, 0.5, 0));
    EXPECT_EQ(image.at(7, 0), sun);
  }
  EXPECT_EQ(decode_hdr_image(radiance("#?RGBE", "+Y 1 -X 8"), {}).at(0, 0), sun);
  EXPECT_EQ(decode_hdr_image(view(encode_exr(HdrImage(3, 2, sun))), {}), HdrImage(3, 2, sun));
  EXPECT_EQ(decode_hdr_image(view(encode_exr(Raster<float>(3, 2, 7))), {}), HdrImage(3, 2, glm::vec3(7)));
}

TEST(Decode, RadianceRunsOfTheOldStyle) {
  // Red, then 43 and 1 x 256 more of it, then blue and 2 more.
  const std::string row = "\x80\0\0\x81\1\1\1\x2B\1\1\1\1\0\0\x80\x82\1\1\1\2"s;
  const HdrImage image = decode_hdr_image("#?RADIANCE\n\n-Y 2 +X 303\n" + row + row, {});
  for (int x = 0; x < 303; ++x)
    EXPECT_EQ(image.at(x, 1), x < 300 ? glm::vec3(1, 0, 0) : glm::vec3(0, 0, 2)) << x;
  EXPECT_THAT(error_of([&] { decode_hdr_image("#?RADIANCE\n\n-Y 2 +X 303\n" + row, {}); }),
              HasSubstr("cut off"));
}

TEST(Decode, RadianceByColumnsAndInXyz) {
  const HdrImage columns = decode_hdr_image(radiance("#?RGBE", "+X 1 +Y 8"), {});
  ASSERT_EQ(columns.height, 8);
  EXPECT_EQ(columns.at(0, 0), glm::vec3(65536, 32768, 0));
  const HdrImage white =
      decode_hdr_image("#?RADIANCE\nFORMAT=32-bit_rle_xyze\n\n-Y 1 +X 1\n\x80\x80\x80\x81", {});
  EXPECT_EQ(white.at(0, 0), glm::vec3(1));
}

TEST(Decode, ExrValuesThatAreNotRadianceAreMended) {
  const HdrImage odd(1, 1,
                     {-1, std::numeric_limits<float>::quiet_NaN(), std::numeric_limits<float>::infinity()});
  EXPECT_EQ(decode_hdr_image(view(encode_exr(odd)), {}).at(0, 0), glm::vec3(0, 0, 65504));
}

TEST(Decode, EveryTruncationIsRefusedOrLosesNoPixel) {
  for (const std::string& file : {png(3, 8, 0, "abc"), tga(), bmp(), webp(), radiance(),
                                  std::string(view(encode_jpeg(Image(20, 20, kRed)))),
                                  std::string(view(encode_exr(HdrImage(5, 4, glm::vec3(0.5)))))}) {
    const Image whole = decode_image(file, {});
    for (size_t size = 0; size < file.size(); ++size) {
      const Bytes cut = to_bytes(std::string_view(file).substr(0, size));
      Image image;
      if (error_of([&] { image = decode_image(view(cut), {}); }) != "no error") continue;
      EXPECT_TRUE(image == whole) << file.substr(0, 4) << " at " << size;
    }
  }
}

TEST(Decode, RefusalsNameTheCause) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {png(16385, 8, 0, ""), "16385x1 pixels, and the limit is 16384"},
      {radiance("#?RGBE", "-Y 1 +X 99999999999"), "the limit is 16384"},
      {radiance("#?RGBE", "-Y 16000 +X 16000"), "cut off"},
      {tga().substr(0, 22), "cut off"},
      {"II*\0 and more"s, "cut off"},
      {"DDS and more", "DDS"},
      {"plain words, and no picture", "not a PNG"},
      {"", "empty"}};
  for (const auto& refused : cases) {
    EXPECT_THAT(error_of([&] { decode_image(refused.first, {"a.png"}); }),
                testing::AllOf(HasSubstr("a.png"), HasSubstr(refused.second)));
  }
}

}  // namespace
}  // namespace diorama::test
