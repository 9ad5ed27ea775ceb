#include <fmt/core.h>
#include <tiffio.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstdio>
#include <memory>

#include "base/binary.h"
#include "base/files.h"
#include "image/codecs.h"
#include "image/texture.h"

namespace diorama {
namespace {

// libtiff on bytes in memory, with its first error kept for the message.
class TiffFile {
 public:
  TiffFile(std::string_view bytes, const Location& where) : bytes_(bytes), where_(where) {
    constexpr tmsize_t kMostMemory = tmsize_t{1} << 30;  // the largest image's
    const std::unique_ptr<TIFFOpenOptions, void (*)(TIFFOpenOptions*)> options(TIFFOpenOptionsAlloc(),
                                                                               TIFFOpenOptionsFree);
    TIFFOpenOptionsSetMaxSingleMemAlloc(options.get(), kMostMemory);
    TIFFOpenOptionsSetErrorHandlerExtR(options.get(), keep_message, &error_);
    TIFFOpenOptionsSetWarningHandlerExtR(options.get(), keep_message, nullptr);
    const auto write = [](thandle_t, void*, tmsize_t) { return tmsize_t{0}; };
    const auto close = [](thandle_t) { return 0; };
    const auto size = [](thandle_t file) { return toff_t{static_cast<TiffFile*>(file)->bytes_.size()}; };
    tiff_.reset(
        TIFFClientOpenExt("", "rm", this, read, write, seek, close, size, nullptr, nullptr, options.get()));
    if (!tiff_) fail();
  }

  TIFF* get() const { return tiff_.get(); }

  template <class T>
  T field(uint32_t tag, T otherwise = 0) const {
    TIFFGetFieldDefaulted(get(), tag, &otherwise);
    return otherwise;
  }

  [[noreturn]] void fail(std::string_view cause = "") const {
    if (ran_out_) fail_cut_off_image(where_);
    fail_input(where_, fmt::format("the TIFF image is damaged, or of a kind that is not supported ({})",
                                   cause.empty() ? error_ : cause));
  }

 private:
  static int keep_message(TIFF* /*tiff*/, void* kept, const char* /*module*/, const char* format,
                          va_list values) {
    auto* message = static_cast<std::string*>(kept);
    if (message == nullptr || !message->empty()) return 1;
    std::array<char, 200> text{};
    std::vsnprintf(text.data(), text.size(), format, values);
    *message = text.data();
    return 1;
  }

  static tmsize_t read(thandle_t handle, void* target, tmsize_t wanted) {
    TiffFile& file = *static_cast<TiffFile*>(handle);
    const auto count = static_cast<tmsize_t>(
        file.bytes_.copy(static_cast<char*>(target), wanted, std::min<toff_t>(file.at_, file.bytes_.size())));
    file.at_ += count;
    file.ran_out_ |= count < wanted;
    return count;
  }

  static toff_t seek(thandle_t handle, toff_t offset, int whence) {
    TiffFile& file = *static_cast<TiffFile*>(handle);
    return file.at_ = offset + (whence == SEEK_CUR ? file.at_ : whence == SEEK_END ? file.bytes_.size() : 0);
  }

  std::string_view bytes_;
  const Location& where_;
  toff_t at_ = 0;
  bool ran_out_ = false;
  std::string error_;
  std::unique_ptr<TIFF, void (*)(TIFF*)> tiff_{nullptr, TIFFClose};
};

float tiff_half(uint16_t bits) {
  const float size = std::bit_cast<float>((bits & 0x7FFFU) << 13) * 0x1p112F;
  return (bits & 0x8000) != 0 ? -size : size;
}

// Grey or RGB in whole bytes. libtiff's own conversion takes no floats, and multiplies colours by alpha.
class TiffSamples {
 public:
  explicit TiffSamples(const TiffFile& file)
      : file_(file),
        bits_(file.field<uint16_t>(TIFFTAG_BITSPERSAMPLE)),
        samples_(file.field<uint16_t>(TIFFTAG_SAMPLESPERPIXEL)),
        format_(file.field<uint16_t>(TIFFTAG_SAMPLEFORMAT)),
        photometric_(file.field<uint16_t>(TIFFTAG_PHOTOMETRIC)),
        colors_(photometric_ == PHOTOMETRIC_RGB ? 3 : 1) {
    uint16_t extra_count = 0;
    const uint16_t* extras = nullptr;
    TIFFGetFieldDefaulted(file.get(), TIFFTAG_EXTRASAMPLES, &extra_count, &extras);
    channels_ = std::min(samples_, colors_ + 1);
    is_premultiplied_ = extra_count > 0 && extras[0] == EXTRASAMPLE_ASSOCALPHA;
  }

  bool is_plain() const {
    return (photometric_ == PHOTOMETRIC_RGB || photometric_ == PHOTOMETRIC_MINISBLACK) &&
           samples_ >= colors_ &&
           (bits_ == 16 || bits_ == 32 ? is_float() || format_ == SAMPLEFORMAT_UINT : bits_ == 8);
  }

  void read(Image& image) const {
    TIFF* tiff = file_.get();
    const bool is_tiled = TIFFIsTiled(tiff) != 0;
    const bool is_planar = file_.field<uint16_t>(TIFFTAG_PLANARCONFIG) == PLANARCONFIG_SEPARATE;
    const int64_t width = is_tiled ? file_.field<uint32_t>(TIFFTAG_TILEWIDTH) : image.width;
    const int64_t height = file_.field<uint32_t>(is_tiled ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP);
    const int64_t stride = int64_t{is_planar ? 1 : samples_} * (bits_ / 8);
    const tmsize_t size = is_tiled ? TIFFTileSize(tiff) : TIFFStripSize(tiff);
    constexpr tmsize_t kLargestBlock = tmsize_t{4} << 30;  // the largest image, in floats
    if (width == 0 || height == 0 || size <= 0 || size > kLargestBlock)
      file_.fail("its blocks have no usual size");

    std::ranges::fill(image.pixels, Rgba8{0, 0, 0, 255});
    Bytes block(size);
    for (int plane = 0; plane < (is_planar ? channels_ : 1); ++plane) {
      for (int64_t top = 0; top < image.height; top += height) {
        for (int64_t left = 0; left < image.width; left += width) {
          const tmsize_t got =
              is_tiled ? TIFFReadTile(tiff, block.data(), left, top, 0, plane)
                       : TIFFReadEncodedStrip(tiff, TIFFComputeStrip(tiff, top, plane), block.data(), size);
          const int64_t rows = std::min(height, image.height - top);
          if (got < rows * width * stride) file_.fail();
          for (int64_t y = 0; y < rows; ++y) {
            const std::span<Rgba8> row =
                image.row(top + y).subspan(left, std::min(width, image.width - left));
            for (int channel = plane; channel < (is_planar ? plane + 1 : channels_); ++channel)
              store(&block[y * width * stride + int64_t{channel - plane} * (bits_ / 8)], stride, channel,
                    row);
          }
        }
      }
    }
    if (is_premultiplied_) std::ranges::for_each(image.pixels, divide_by_alpha);
  }

  static void divide_by_alpha(Rgba8& pixel) {
    for (uint8_t* level : {&pixel.r, &pixel.g, &pixel.b})
      *level = pixel.a == 0 ? 0 : std::min((*level * 255 + pixel.a / 2) / pixel.a, 255);
  }

 private:
  bool is_float() const { return format_ == SAMPLEFORMAT_IEEEFP; }

  // Floats are linear light, as in the other formats that have them.
  uint8_t level(const char* sample, bool is_alpha) const {
    if (bits_ == 8 || !is_float()) return sample[bits_ / 8 - 1];
    const float value = bits_ == 16 ? tiff_half(load<uint16_t>(sample)) : load<float>(sample);
    return encode_texel(glm::vec4(value > 0 ? value : 0), is_alpha ? Encoding::linear8 : Encoding::srgb8) &
           255;
  }

  void store(const char* samples, int64_t stride, int channel, std::span<Rgba8> row) const {
    const bool is_alpha = channel == colors_;
    for (size_t x = 0; x < row.size(); ++x) {
      const uint8_t value = level(samples + x * stride, is_alpha);
      if (is_alpha) {
        row[x].a = value;
      } else if (colors_ == 1) {
        row[x].r = row[x].g = row[x].b = value;
      } else {
        (channel == 0 ? row[x].r : channel == 1 ? row[x].g : row[x].b) = value;
      }
    }
  }

  const TiffFile& file_;
  int bits_, samples_, format_, photometric_, colors_;
  int channels_ = 0;  // the colours, and alpha if there is one
  bool is_premultiplied_ = false;
};

// Palettes, bits, CMYK and YCbCr. The rows come as they are stored.
void read_with_libtiff(const TiffFile& file, Image& image) {
  std::array<char, 1024> cause{};
  if (TIFFRGBAImageOK(file.get(), cause.data()) == 0) file.fail(cause.data());
  if (TIFFReadRGBAImageOriented(file.get(), image.width, image.height,
                                reinterpret_cast<uint32_t*>(image.pixels.data()),
                                file.field<uint16_t>(TIFFTAG_ORIENTATION), 1) == 0)
    file.fail();
  std::ranges::for_each(image.pixels, TiffSamples::divide_by_alpha);
}

}  // namespace

Image decode_tiff(std::string_view bytes, const Location& where) {
  const TiffFile file(bytes, where);
  const auto width = file.field<uint32_t>(TIFFTAG_IMAGEWIDTH);
  const auto height = file.field<uint32_t>(TIFFTAG_IMAGELENGTH);
  check_image_size(width, height, where);
  Image image(static_cast<int>(width), static_cast<int>(height));
  const TiffSamples samples(file);
  samples.is_plain() ? samples.read(image) : read_with_libtiff(file, image);

  const auto orientation = file.field<uint16_t>(TIFFTAG_ORIENTATION);
  const bool from_bottom = orientation == ORIENTATION_BOTLEFT || orientation == ORIENTATION_BOTRIGHT;
  const bool from_right = orientation == ORIENTATION_TOPRIGHT || orientation == ORIENTATION_BOTRIGHT;
  if (from_bottom) std::ranges::reverse(image.pixels);
  for (int y = 0; y < image.height && from_bottom != from_right; ++y) std::ranges::reverse(image.row(y));
  return image;
}

}  // namespace diorama

// These take the place of two codecs in libtiff's archive, so that their libraries are not linked: JBIG's is
// under the GPL, and neither is used for textures.
// NOLINTBEGIN(readability-identifier-naming): libtiff's names
extern "C" int TIFFInitJBIG(TIFF* tiff, int /*scheme*/) {
  TIFFErrorExtR(tiff, "", "it is compressed with JBIG");
  return 0;
}

extern "C" int TIFFInitLERC(TIFF* tiff, int /*scheme*/) {
  TIFFErrorExtR(tiff, "", "it is compressed with LERC");
  return 0;
}
// NOLINTEND(readability-identifier-naming)
