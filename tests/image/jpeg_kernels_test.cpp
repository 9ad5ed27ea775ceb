// The vector JPEG decoder, against stb_image.
#include <bit>

#include "image/encode.h"
#include "image/kernels_fixture.h"

namespace diorama {
namespace {

std::string noisy_jpeg(int width, int height, int quality, std::mt19937& random) {
  Image image(width, height, {90, 160, 30, 255});  // the upper half stays flat
  for (size_t i = image.pixels.size() / 2; i < image.pixels.size(); ++i)
    image.pixels[i] = std::bit_cast<Rgba8>(static_cast<uint32_t>(random()) | 0xff000000);
  return std::string(view(encode_jpeg(image, quality)));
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

}  // namespace
}  // namespace diorama
