#include <ImfChannelList.h>
#include <ImfDeepScanLineOutputFile.h>
#include <ImfFrameBuffer.h>
#include <ImfHeader.h>
#include <ImfInputFile.h>
#include <ImfMultiPartOutputFile.h>
#include <ImfOutputPart.h>
#include <ImfPartType.h>
#include <ImfRgbaFile.h>
#include <ImfStdIO.h>
#include <ImfTiledOutputPart.h>
#include <gmock/gmock.h>

#include <algorithm>
#include <cmath>
#include <glm/glm.hpp>
#include <map>
#include <random>

#include "image/decode.h"
#include "support/errors.h"

// OpenEXR's C++ library, which the product does not use, writes these files and says what they hold.
namespace diorama::test {
namespace {

using testing::HasSubstr;

constexpr int kWidth = 46, kHeight = 70;  // no multiple of a block, a tile or a chunk

// Smooth enough to compress, and different in each channel and corner.
float painted(int channel, int x, int y) {
  const int steps = (channel + 1) * (2 + x) + y * y / 16 + (x * y + channel) % 3;
  return static_cast<float>(steps) / 64;
}

Imf::Header header_of(const std::vector<std::string>& names, Imf::Compression compression,
                      Imf::PixelType type = Imf::HALF, const Imath::V2i& corner = {0, 0}) {
  Imf::Header header(kWidth, kHeight);
  header.dataWindow() = {corner, corner + Imath::V2i(kWidth - 1, kHeight - 1)};
  header.compression() = compression;
  header.setType(Imf::SCANLINEIMAGE);
  for (const std::string& name : names) header.channels().insert(name, Imf::Channel(type));
  return header;
}

void make_tiled(Imf::Header& header, Imf::LevelMode levels) {
  header.setType(Imf::TILEDIMAGE);
  header.setTileDescription({32, 24, levels});
}

// Samples of four bytes each for a header's channels, which are painted in the order of their names.
struct Planes {
  explicit Planes(const Imf::Header& header, bool as_floats = false) {
    int index = 0;
    for (auto entry = header.channels().begin(); entry != header.channels().end(); ++entry, ++index) {
      const Imf::Channel& channel = entry.channel();
      const Imf::PixelType type = as_floats ? Imf::FLOAT : channel.type;
      std::vector<uint32_t>& plane = samples[entry.name()];
      for (int i = 0; i < kWidth * kHeight; ++i) {
        const float value = painted(index, i % kWidth, i / kWidth);
        plane.push_back(type == Imf::HALF    ? half(value).bits()
                        : type == Imf::FLOAT ? std::bit_cast<uint32_t>(value)
                                             : static_cast<uint32_t>(value * 64));
      }
      frame.insert(entry.name(), Imf::Slice::Make(type, plane.data(), header.dataWindow(), 4, 4 * kWidth,
                                                  channel.xSampling, channel.ySampling));
    }
  }

  std::map<std::string, std::vector<uint32_t>> samples;
  Imf::FrameBuffer frame;
};

std::string write_exr(const std::vector<Imf::Header>& headers) {
  Imf::StdOSStream stream;
  {
    Imf::MultiPartOutputFile file(stream, headers.data(), static_cast<int>(headers.size()));
    for (int part = 0; part < file.parts(); ++part) {
      const Planes planes(headers[part]);
      if (!headers[part].hasTileDescription()) {
        Imf::OutputPart rows(file, part);
        rows.setFrameBuffer(planes.frame);
        rows.writePixels(kHeight);
        continue;
      }
      Imf::TiledOutputPart tiles(file, part);
      tiles.setFrameBuffer(planes.frame);
      for (int y = 0; y < tiles.numYLevels(); ++y) {
        for (int x = 0; x < tiles.numXLevels(); ++x) {
          if (tiles.isValidLevel(x, y))
            tiles.writeTiles(0, tiles.numXTiles(x) - 1, 0, tiles.numYTiles(y) - 1, x, y);
        }
      }
    }
  }
  return stream.str();
}

// Expects the samples of the named channels as red, green and blue, and 0 for an empty name.
void expect_as_library(const std::string& bytes, const std::array<std::string, 3>& names) {
  Imf::StdISStream stream;
  stream.str(bytes);
  Imf::InputFile file(stream);
  const Planes planes(file.header(), true);
  file.setFrameBuffer(planes.frame);
  file.readPixels(file.header().dataWindow().min.y, file.header().dataWindow().max.y);
  // A sum in another order may round a coded half to its neighbour, which DWA's curve then widens.
  const bool is_dwa = file.header().compression() >= Imf::DWAA_COMPRESSION;
  const float tolerance = is_dwa ? 0.005F : 0;

  const HdrImage image = decode_hdr_image(bytes, {});
  ASSERT_EQ(image.width, kWidth);
  ASSERT_EQ(image.height, kHeight);
  int unequal = 0;
  for (int c = 0; c < 3; ++c) {
    for (int i = 0; i < kWidth * kHeight; ++i) {
      const float expected =
          names[c].empty() ? 0 : std::max(std::bit_cast<float>(planes.samples.at(names[c])[i]), 0.0F);
      ASSERT_NEAR(image.pixels[i][c], expected, tolerance * expected) << names[c] << " of pixel " << i;
      unequal += image.pixels[i][c] != expected ? 1 : 0;
    }
  }
  EXPECT_LT(unequal, kWidth * kHeight / 100);
}

class ExrCompression : public testing::TestWithParam<int> {
 protected:
  static Imf::Compression compression() { return static_cast<Imf::Compression>(GetParam()); }
};

TEST_P(ExrCompression, EveryTypeOrderAndTilingIsAsTheLibraryReadsIt) {
  for (const Imf::PixelType type : {Imf::HALF, Imf::FLOAT, Imf::UINT}) {
    for (const Imf::LineOrder order : {Imf::INCREASING_Y, Imf::DECREASING_Y}) {
      for (const int levels : {-1, +Imf::ONE_LEVEL, +Imf::MIPMAP_LEVELS, +Imf::RIPMAP_LEVELS}) {
        SCOPED_TRACE(testing::Message() << "type " << type << ", order " << order << ", levels " << levels);
        Imf::Header header = header_of({"R", "G", "B", "A"}, compression(), type, {-7, 13});
        header.lineOrder() = order;
        if (levels >= 0) make_tiled(header, static_cast<Imf::LevelMode>(levels));
        expect_as_library(write_exr({header}), {"R", "G", "B"});
      }
    }
  }
}

TEST_P(ExrCompression, ThePictureIsFoundAmongOtherChannels) {
  const std::vector<std::pair<std::vector<std::string>, std::array<std::string, 3>>> cases = {
      {{"R", "G", "B", "diffuse.R", "diffuse.G", "diffuse.B"}, {"R", "G", "B"}},
      {{"r", "g", "b"}, {"r", "g", "b"}},
      {{"L.AO.R", "L.AO.G", "L.AO.B", "L.Combined.R", "L.Combined.G", "L.Combined.B"},
       {"L.Combined.R", "L.Combined.G", "L.Combined.B"}},
      {{"Y", "A"}, {"Y", "Y", "Y"}},
      {{"R", "G"}, {"R", "G", ""}}};
  for (const auto& [names, picture] : cases) {
    SCOPED_TRACE(names[0]);
    Imf::Header header = header_of(names, compression(), Imf::HALF, {-6, -20});
    expect_as_library(write_exr({header}), picture);
    header.channels().insert("extra.Z", Imf::Channel(Imf::FLOAT));
    header.channels().insert("extra.id", Imf::Channel(Imf::UINT));
    header.channels().insert("extra.small", Imf::Channel(Imf::HALF, 2, 2));
    header.channels()[picture[0]].pLinear = true;
    expect_as_library(write_exr({header}), picture);
  }
}

TEST_P(ExrCompression, LuminanceAndChromaGiveTheirColors) {
  const auto color = [](int x, int y) { return glm::vec3(1 + x / 128.0F, 1.5F - y / 256.0F, 0.75F); };
  std::vector<Imf::Rgba> pixels;
  for (int i = 0; i < kWidth * kHeight; ++i) {
    const glm::vec3 rgb = color(i % kWidth, i / kWidth);
    pixels.emplace_back(rgb.r, rgb.g, rgb.b);
  }
  Imf::StdOSStream stream;
  {
    Imf::RgbaOutputFile file(stream, header_of({}, compression()), Imf::WRITE_YCA);
    file.setFrameBuffer(pixels.data(), 1, kWidth);
    file.writePixels(kHeight);
  }
  const HdrImage image = decode_hdr_image(stream.str(), {});
  for (int i = 0; i < kWidth * kHeight; ++i)  // the writer keeps 7 bits of luminance and 5 of chroma
    ASSERT_LT(glm::distance(image.pixels[i], color(i % kWidth, i / kWidth)), 0.04) << i;
}

TEST_P(ExrCompression, DamageIsAnErrorOrAnImage) {
  const std::string whole = write_exr({header_of({"R", "G", "B", "A"}, compression())});
  std::mt19937 random(GetParam());
  for (int trial = 0; trial < 100; ++trial) {
    std::string bytes = whole;
    bytes[trial % 2 == 0 ? random() % 600 : random() % bytes.size()] ^= static_cast<char>(1 << random() % 8);
    EXPECT_THAT(error_of([&] { decode_hdr_image(bytes, {"a.exr"}); }),
                testing::AnyOf("no error", HasSubstr("a.exr")));
    const Bytes cut = to_bytes(std::string_view(whole).substr(0, 4 + random() % (whole.size() - 4)));
    EXPECT_THAT(error_of([&] { decode_hdr_image(view(cut), {}); }), HasSubstr("cut off")) << cut.size();
  }
}

INSTANTIATE_TEST_SUITE_P(All, ExrCompression, testing::Range(0, Imf::DWAB_COMPRESSION + 1));

TEST(Exr, ThePartWithColorsIsRead) {
  std::vector headers = {header_of({"Z"}, Imf::ZIP_COMPRESSION),
                         header_of({"R", "G", "B"}, Imf::PIZ_COMPRESSION, Imf::FLOAT)};
  headers[0].setName("depth");
  headers[1].setName("sky");
  EXPECT_EQ(decode_hdr_image(write_exr(headers), {}).at(5, 60),
            glm::vec3(painted(2, 5, 60), painted(1, 5, 60), painted(0, 5, 60)));
}

TEST(Exr, RefusalsNameTheCause) {
  const std::string vectors = write_exr({header_of({"U", "V", "W"}, Imf::ZIP_COMPRESSION)});
  EXPECT_THAT(error_of([&] { decode_hdr_image(vectors, {}); }), HasSubstr("its channels are \"U, V, W\""));

  std::string newer = write_exr({header_of({"R", "G", "B"}, Imf::ZIP_COMPRESSION)});
  newer[newer.rfind("compression") + sizeof "compression" + sizeof(int32_t)] = 10;
  EXPECT_THAT(error_of([&] { decode_hdr_image(newer, {}); }), HasSubstr("compression number 10"));

  Imf::Header header = header_of({"R", "G", "B"}, Imf::NO_COMPRESSION);
  header.setType(Imf::DEEPSCANLINE);
  Imf::StdOSStream deep;
  { const Imf::DeepScanLineOutputFile file(deep, header); }
  EXPECT_THAT(error_of([&] { decode_hdr_image(deep.str(), {}); }), HasSubstr("deep OpenEXR"));
}

}  // namespace
}  // namespace diorama::test
