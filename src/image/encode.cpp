// A PNG is written in bands of rows. stb_image_write filters each band and wraps it in an IDAT
// chunk, with our Deflater as its zlib. Bands run in parallel, and stay in the cache from pixels to bits.

#include "image/encode.h"

#include <isa-l/crc.h>
#include <tbb/parallel_for.h>

#include <algorithm>
#include <atomic>
#include <cstring>
#include <list>
#include <mutex>
#include <utility>
#include <vector>

#include "base/short_vectors.h"
#include "base/wide_vectors.h"
#include "image/deflate.h"
#include "image/png_chunks.h"

namespace diorama {
namespace {

constexpr size_t kBandBytes = size_t{256} << 10;
constexpr size_t kHugePage = size_t{2} << 20;

// What stb's hooks need for the band that this thread is writing. It is reused because fresh pages
// cost more than the encoding, and it fills one huge page.
struct alignas(4096) Workspace {
  Deflater deflater;
  size_t pixel_bytes;
  size_t context_bytes;  // of the row above the band, which is there only to be subtracted
  Adler32 checksum;
  size_t used;
  alignas(64) uint8_t memory[kHugePage - sizeof(Deflater) - 128];

  uint8_t* allocate(size_t bytes) {
    if (bytes > sizeof memory - used) throw std::bad_alloc();
    return memory + std::exchange(used, used + (bytes + 63) / 64 * 64);
  }
};

static_assert(sizeof(Workspace) == kHugePage);

// Lends this thread a workspace. There are only as many as bands were ever written at once, which may be far
// fewer than the threads.
class WorkspaceLoan {
 public:
  static inline thread_local Workspace* current = nullptr;

  WorkspaceLoan() {
    if (const std::lock_guard lock(mutex_); !idle_.empty()) own_.splice(own_.end(), idle_, idle_.begin());
    if (own_.empty()) own_.emplace_back(1);
    current = own_.front().data();
    current->used = 0;
  }

  ~WorkspaceLoan() {
    const std::lock_guard lock(mutex_);
    idle_.splice(idle_.begin(), own_);
  }

 private:
  static inline std::mutex mutex_;
  static inline std::list<Buffer<Workspace>> idle_;
  std::list<Buffer<Workspace>> own_;
};

Workspace& workspace() { return *WorkspaceLoan::current; }

uint8_t* compress_band(const uint8_t* filtered, int size, int* compressed_size, int /*level*/) {
  Workspace& space = workspace();
  const auto rows = std::span(filtered, size).subspan(space.context_bytes);
  uint8_t* blocks = space.allocate(Deflater::bound(rows.size()));
  *compressed_size = static_cast<int>(space.deflater.compress(rows, space.pixel_bytes, blocks));
  space.checksum = Adler32::of(rows);
  return blocks;
}

}  // namespace
}  // namespace diorama

#define STB_IMAGE_WRITE_IMPLEMENTATION
#define STB_IMAGE_WRITE_STATIC
#define STBI_WRITE_NO_STDIO
#define STBIW_ZLIB_COMPRESS diorama::compress_band
#define STBIW_CRC32(data, size) crc32_gzip_refl(0, data, size)
#define STBIW_MALLOC(size) diorama::workspace().allocate(size)
#define STBIW_FREE(block) static_cast<void>(block)
#define STBIW_REALLOC  // only stb's own deflate grows a block
#include <stb/stb_image_write.h>

namespace diorama {
namespace {

using namespace std::string_view_literals;

using png::big_endian;
using png::chunk;

struct PixelFormat {
  int bytes;  // PNG's filters see only bytes, so to stb 16-bit grey is two channels
  int bit_depth;
  png::ColorType color_type;
};
constexpr PixelFormat kGrey16{2, 16, png::ColorType::grey};
constexpr PixelFormat kRgb{3, 8, png::ColorType::rgb};
constexpr PixelFormat kRgba{4, 8, png::ColorType::rgba};

struct Band {
  std::string chunk;
  Adler32 checksum;
};

// `rows` starts with the row above the band, unless the band is the image's first.
Band write_band(const uint8_t* rows, int width, int count, int pixel_bytes, bool is_first) {
  // Subtracting the row above suits rendered images, and trying all five filters is much slower.
  [[maybe_unused]] static const int filter = stbi_write_force_png_filter = 2;
  constexpr size_t kSignatureAndHeader = 33;
  constexpr size_t kEndChunk = 12;
  Workspace& space = workspace();
  space.pixel_bytes = pixel_bytes;
  space.context_bytes = is_first ? 0 : 1 + size_t{1} * width * pixel_bytes;
  int size = 0;
  const uint8_t* png = stbi_write_png_to_mem(rows, 0, width, count, pixel_bytes, &size);
  return {{reinterpret_cast<const char*>(png) + kSignatureAndHeader, size - kSignatureAndHeader - kEndChunk},
          space.checksum};
}

Bytes join_bands(const std::vector<Band>& bands, int width, int height, PixelFormat format, bool is_srgb) {
  std::string head = png::head(width, height, format.bit_depth, format.color_type, is_srgb);
  head += chunk("IDAT", "\x78\x01");  // zlib's header: deflate with a 32 KB window

  Adler32 checksum;
  size_t size = head.size();
  for (const Band& band : bands) {
    checksum.append(band.checksum);
    size += band.chunk.size();
  }
  const std::string last_block("\x03\0"sv);
  const std::string tail = chunk("IDAT", last_block + big_endian(checksum.value)) + chunk("IEND", {});

  Bytes png(size + tail.size());
  char* end = std::copy(head.begin(), head.end(), png.data());
  for (const Band& band : bands) end = std::copy(band.chunk.begin(), band.chunk.end(), end);
  std::copy(tail.begin(), tail.end(), end);
  return png;
}

// `convert(pixels, count, spare)` gives a run of pixels in `format`, using `spare` if it has to.
// If it ever returns null, the result is empty.
template <class Pixel, class Convert>
Bytes write_png(const Raster<Pixel>& image, PixelFormat format, bool is_srgb, Convert convert) {
  const int band_rows = static_cast<int>(std::max<size_t>(kBandBytes / (image.width * format.bytes + 1), 1));
  std::vector<Band> bands((image.height + band_rows - 1) / band_rows);
  std::atomic<bool> refused = false;
  tbb::parallel_for(0, static_cast<int>(bands.size()), [&](int band) {
    if (refused) return;
    const int top = std::max(band * band_rows - 1, 0);
    const int rows = std::min((band + 1) * band_rows, image.height) - top;
    const size_t count = size_t{1} * rows * image.width;
    const WorkspaceLoan loan;
    if (const uint8_t* bytes =
            convert(&image.at(0, top), count, workspace().allocate(count * format.bytes + 4))) {
      bands[band] = write_band(bytes, image.width, rows, format.bytes, band == 0);
    } else {
      refused = true;
    }
  });
  return refused ? Bytes() : join_bands(bands, image.width, image.height, format, is_srgb);
}

// Returns whether every pixel was opaque. `rgb` needs 4 bytes to spare.
DIORAMA_BYTE_SHUFFLES bool drop_alpha(const Rgba8* pixels, size_t count, uint8_t* rgb) {
  Byte16 common = ~Byte16{};
  size_t done = 0;
  for (; done + 4 <= count; done += 4) {
    Byte16 four;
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

Bytes write_color_png(const Image& image, bool is_srgb) {
  Bytes opaque = write_png(image, kRgb, is_srgb, [](const Rgba8* pixels, size_t count, uint8_t* spare) {
    return drop_alpha(pixels, count, spare) ? spare : nullptr;
  });
  if (!opaque.empty()) return opaque;
  return write_png(image, kRgba, is_srgb, [](const Rgba8* pixels, size_t, uint8_t*) {
    return reinterpret_cast<const uint8_t*>(pixels);
  });
}

}  // namespace

Bytes encode_png(const Image& image) { return write_color_png(image, true); }

Bytes encode_data_png(const Image& image) { return write_color_png(image, false); }

Bytes encode_data_png(const Raster<uint16_t>& grey) {
  return write_png(grey, kGrey16, false, [](const uint16_t* pixels, size_t count, uint8_t* spare) {
    for (size_t i = 0; i < count; ++i) {
      spare[2 * i] = pixels[i] >> 8;
      spare[2 * i + 1] = pixels[i] & 0xff;
    }
    return spare;
  });
}

Bytes encode_jpeg(const Image& image, int quality) {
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
  stbi_write_jpg_to_func(append, &jpeg, image.width, image.height, 3, rgb.data(), quality);
  return jpeg;
}

}  // namespace diorama
