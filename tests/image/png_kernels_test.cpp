// The vector PNG decoder, against stb_image.
#include <zlib.h>

#include "image/decode.h"
#include "image/kernels_fixture.h"
#include "image/png_chunks.h"

namespace diorama {
namespace {

using png::ColorType;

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

}  // namespace
}  // namespace diorama
