#include "image/encode.h"

#include <isa-l/crc.h>

#include <algorithm>
#include <cstring>
#include <memory>

#include "image/deflate.h"

namespace diorama {
namespace {

// Reports failure as stb_image_write expects, so that it frees what it holds.
void* try_allocate(size_t bytes) noexcept try {
  return allocate_block(bytes);
} catch (const std::bad_alloc&) {
  return nullptr;
}

uint8_t* compress_for_stb(const uint8_t* data, int size, int* compressed_size, int /*level*/) try {
  const Buffer<uint8_t> stream = zlib_compress({data, static_cast<size_t>(size)});
  auto* block = static_cast<uint8_t*>(allocate_block(stream.size()));
  std::memcpy(block, stream.data(), stream.size());
  *compressed_size = static_cast<int>(stream.size());
  return block;
} catch (const std::bad_alloc&) {
  return nullptr;
}

}  // namespace
}  // namespace diorama

#define STB_IMAGE_WRITE_IMPLEMENTATION
#define STB_IMAGE_WRITE_STATIC
#define STBI_WRITE_NO_STDIO
#define STBIW_ZLIB_COMPRESS diorama::compress_for_stb
#define STBIW_CRC32(data, size) crc32_gzip_refl(0, data, size)
#define STBIW_MALLOC diorama::try_allocate
#define STBIW_FREE diorama::free_block
#define STBIW_REALLOC  // only stb's own deflate grows a block
#include <stb/stb_image_write.h>

namespace diorama {
namespace {

constexpr int kJpegQuality = 92;  // above 90, stb keeps colour at full resolution

// Offsets in a PNG file, whose first chunk is always IHDR.
constexpr size_t kHeaderTag = 12;
constexpr size_t kBitDepth = 24;
constexpr size_t kColorType = 25;
constexpr size_t kHeaderCrc = 29;
constexpr size_t kHeaderEnd = 33;

// sRGB with the perceptual intent, then the gamma that the PNG standard asks to go with it.
constexpr char kSrgbChunks[] = "\0\0\0\1sRGB\0\xae\xce\x1c\xe9\0\0\0\4gAMA\0\0\xb1\x8f\x0b\xfc\x61\x05";

using SixteenBytes = uint8_t __attribute__((vector_size(16)));

// Returns whether every pixel was opaque. `rgb` needs 4 bytes to spare.
#ifdef __x86_64__
__attribute__((target_clones("ssse3", "default")))  // the byte shuffle is not in the baseline
#endif
bool drop_alpha(const Rgba8* pixels, size_t count, uint8_t* rgb) {
  SixteenBytes common = ~SixteenBytes{};
  size_t done = 0;
  for (; done + 4 <= count; done += 4) {
    SixteenBytes four;
    std::memcpy(&four, pixels + done, sizeof four);
    common &= four;
    four = __builtin_shufflevector(four, four, 0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14, 3, 7, 11, 15);
    std::memcpy(rgb + 3 * done, &four, sizeof four);
  }
  uint8_t alpha = common[3] & common[7] & common[11] & common[15];
  for (; done < count; ++done) {
    std::memcpy(rgb + 3 * done, pixels + done, 3);
    alpha &= pixels[done].a;
  }
  return alpha == 255;
}

// Empty if the image has any transparency.
Buffer<uint8_t> opaque_rgb(const Image& image) {
  const size_t row_bytes = size_t{3} * image.width;
  Buffer<uint8_t> rgb(row_bytes * image.height + 4);
  for (int y = 0; y < image.height; ++y) {
    if (!drop_alpha(image.row(y).data(), image.width, &rgb[row_bytes * y])) return {};
  }
  return rgb;
}

Bytes write_png(const void* pixels, int width, int height, int channels, std::string_view extra_chunks) {
  // Subtracting the row above suits rendered images, and trying all five filters costs ten times as much.
  [[maybe_unused]] static const int filter = stbi_write_force_png_filter = 2;
  int size = 0;
  const std::unique_ptr<uint8_t, decltype(&free_block)> plain(
      stbi_write_png_to_mem(static_cast<const uint8_t*>(pixels), 0, width, height, channels, &size),
      free_block);
  if (!plain) throw std::bad_alloc();
  Bytes png(size + extra_chunks.size());
  std::memcpy(png.data(), plain.get(), kHeaderEnd);
  char* rest = std::ranges::copy(extra_chunks, png.data() + kHeaderEnd).out;
  std::memcpy(rest, plain.get() + kHeaderEnd, size - kHeaderEnd);
  return png;
}

Bytes write_png(const Image& image, std::string_view extra_chunks) {
  const Buffer<uint8_t> rgb = opaque_rgb(image);
  if (rgb.empty()) return write_png(image.pixels.data(), image.width, image.height, 4, extra_chunks);
  return write_png(rgb.data(), image.width, image.height, 3, extra_chunks);
}

}  // namespace

Bytes encode_png(const Image& image) { return write_png(image, {kSrgbChunks, sizeof kSrgbChunks - 1}); }

Bytes encode_data_png(const Image& image) { return write_png(image, {}); }

// stb writes 8 bits only. But PNG filters bytes, so 16-bit grey differs from two 8-bit channels
// in its header alone.
Bytes encode_data_png(const Raster<uint16_t>& grey) {
  Buffer<uint8_t> big_endian(grey.pixels.size() * 2);
  for (size_t i = 0; i < grey.pixels.size(); ++i) {
    big_endian[2 * i] = grey.pixels[i] >> 8;
    big_endian[2 * i + 1] = grey.pixels[i] & 0xff;
  }
  Bytes png = write_png(big_endian.data(), grey.width, grey.height, 2, {});
  png[kBitDepth] = 16;
  png[kColorType] = 0;
  auto* crc = reinterpret_cast<uint8_t*>(&png[kHeaderCrc]);
  stbiw__wpcrc(&crc, kHeaderCrc - kHeaderTag - 4);
  return png;
}

Bytes encode_jpeg(const Image& image) {
  Buffer<uint8_t> rgb(image.pixels.size() * 3);
  uint8_t* next = rgb.data();
  for (const Rgba8& pixel : image.pixels) {
    for (const uint8_t channel : {pixel.r, pixel.g, pixel.b}) *next++ = blend(255, channel, pixel.a);
  }
  Bytes jpeg;
  const auto append = [](void* context, void* data, int size) {
    Bytes& bytes = *static_cast<Bytes*>(context);
    bytes.resize(bytes.size() + size);
    std::memcpy(bytes.data() + bytes.size() - size, data, size);
  };
  stbi_write_jpg_to_func(append, &jpeg, image.width, image.height, 3, rgb.data(), kJpegQuality);
  return jpeg;
}

}  // namespace diorama
