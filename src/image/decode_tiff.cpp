#include <fmt/core.h>
#include <tiffio.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstdio>
#include <glm/gtc/packing.hpp>
#include <memory>
#include <vector>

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

// The straight level of a colour that is stored times its alpha. Both are on one scale.
uint8_t unpremultiplied(uint64_t color, uint64_t alpha) {
  return alpha == 0 ? 0 : std::min<uint64_t>((color * 255 + alpha / 2) / alpha, 255);
}

// Grey or RGB in whole bytes. libtiff's own conversion takes no floats, and multiplies colours by alpha.
class TiffSamples {
 public:
  explicit TiffSamples(const TiffFile& file)
      : file_(file),
        bits_(file.field<uint16_t>(TIFFTAG_BITSPERSAMPLE)),
        samples_(file.field<uint16_t>(TIFFTAG_SAMPLESPERPIXEL)),
        format_(file.field<uint16_t>(TIFFTAG_SAMPLEFORMAT)),
        photometric_(file.field<uint16_t>(TIFFTAG_PHOTOMETRIC)) {
    const int colors = photometric_ == PHOTOMETRIC_RGB ? 3 : 1;
    for (int sample = 0; sample < colors; ++sample) used_.push_back(sample);
    if (samples_ > colors) used_.push_back(colors + find_alpha());
    has_alpha_ = samples_ > colors;
  }

  // Throws for samples that libtiff would misread too.
  bool is_plain() const {
    if (photometric_ != PHOTOMETRIC_RGB && photometric_ != PHOTOMETRIC_MINISBLACK) return false;
    if (!is_float() && format_ != SAMPLEFORMAT_UINT && format_ != SAMPLEFORMAT_VOID)
      file_.fail("its samples are signed or complex");
    return used_.back() < samples_ && (bits_ == 16 || bits_ == 32 || (bits_ == 8 && !is_float()));
  }

  void read(Image& image) const {
    TIFF* tiff = file_.get();
    const bool is_tiled = TIFFIsTiled(tiff) != 0;
    const bool is_planar = file_.field<uint16_t>(TIFFTAG_PLANARCONFIG) == PLANARCONFIG_SEPARATE;
    const int64_t width = is_tiled ? file_.field<uint32_t>(TIFFTAG_TILEWIDTH) : image.width;
    const int64_t height = file_.field<uint32_t>(is_tiled ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP);
    const int64_t stride = int64_t{is_planar ? 1 : samples_} * (bits_ / 8);
    const tmsize_t size = is_tiled ? TIFFTileSize(tiff) : TIFFStripSize(tiff);
    const size_t planes = is_planar ? used_.size() : 1;
    constexpr tmsize_t kLargestBlock = tmsize_t{4} << 30;  // the largest image, in floats
    if (width == 0 || height == 0 || size <= 0 || size > kLargestBlock / static_cast<tmsize_t>(planes))
      file_.fail("its blocks have no usual size");

    Bytes block(size * planes);
    Starts starts{};
    for (size_t i = 0; i < used_.size(); ++i)
      starts[i] = block.data() + (is_planar ? static_cast<tmsize_t>(i) * size : used_[i] * bits_ / 8);
    for (int64_t top = 0; top < image.height; top += height) {
      for (int64_t left = 0; left < image.width; left += width) {
        const int64_t rows = std::min(height, image.height - top);
        for (size_t plane = 0; plane < planes; ++plane) {
          char* to = &block[plane * size];
          const tmsize_t got =
              is_tiled ? TIFFReadTile(tiff, to, left, top, 0, used_[plane])
                       : TIFFReadEncodedStrip(tiff, TIFFComputeStrip(tiff, top, used_[plane]), to, size);
          if (got < rows * width * stride) file_.fail();
        }
        for (int64_t y = 0; y < rows; ++y) {
          const std::span<Rgba8> row = image.row(top + y).subspan(left, std::min(width, image.width - left));
          for (int64_t x = 0; x < std::ssize(row); ++x) {
            const int64_t offset = (y * width + x) * stride;
            row[x] = is_float() ? float_pixel(starts, offset) : integer_pixel(starts, offset);
          }
        }
      }
    }
  }

 private:
  using Starts = std::array<const char*, 4>;  // of each used sample, in a block

  // Among the extra samples. If none is marked as alpha, the first: paint programs save it unmarked.
  int find_alpha() {
    uint16_t count = 0;
    const uint16_t* kinds = nullptr;
    TIFFGetFieldDefaulted(file_.get(), TIFFTAG_EXTRASAMPLES, &count, &kinds);
    for (int extra = 0; extra < count && std::ssize(used_) + extra < samples_; ++extra) {
      is_premultiplied_ = kinds[extra] == EXTRASAMPLE_ASSOCALPHA;
      if (is_premultiplied_ || kinds[extra] == EXTRASAMPLE_UNASSALPHA) return extra;
    }
    return 0;
  }

  bool is_float() const { return format_ == SAMPLEFORMAT_IEEEFP; }

  // As red, green, blue and alpha.
  template <class T, class Load>
  glm::vec<4, T> channels(const Starts& starts, int64_t offset, T opaque, const Load& load_at) const {
    const auto sample = [&](size_t index) -> T { return load_at(starts[index] + offset); };
    const T alpha = has_alpha_ ? sample(used_.size() - 1) : opaque;
    if (photometric_ != PHOTOMETRIC_RGB) return {glm::vec<3, T>(sample(0)), alpha};
    return {sample(0), sample(1), sample(2), alpha};
  }

  Rgba8 integer_pixel(const Starts& starts, int64_t offset) const {
    const glm::uvec4 values =
        channels(starts, offset, UINT32_MAX >> (32 - bits_), [&](const char* at) -> uint32_t {
          return bits_ == 8 ? load<uint8_t>(at) : bits_ == 16 ? load<uint16_t>(at) : load<uint32_t>(at);
        });
    glm::u8vec4 levels(values >> static_cast<uint32_t>(bits_ - 8));
    for (int i = 0; i < 3 && is_premultiplied_; ++i) levels[i] = unpremultiplied(values[i], values.a);
    return {levels.r, levels.g, levels.b, levels.a};
  }

  // Floats are linear light, as in the other formats that have them. NaN is 0.
  Rgba8 float_pixel(const Starts& starts, int64_t offset) const {
    glm::vec4 values = channels(starts, offset, 1.0F, [&](const char* at) {
      const float value = bits_ == 16 ? glm::unpackHalf1x16(load<uint16_t>(at)) : load<float>(at);
      return value > 0 ? value : 0;
    });
    if (is_premultiplied_)
      values = {values.a > 0 ? glm::vec3(values) / std::min(values.a, 1.0F) : glm::vec3(0), values.a};
    return std::bit_cast<Rgba8>(encode_texel(values, Encoding::srgb8));
  }

  const TiffFile& file_;
  int bits_, samples_, format_, photometric_;
  std::vector<int> used_;  // the samples that are the colours, and then alpha if there is one
  bool has_alpha_ = false;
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
  for (Rgba8& pixel : image.pixels) {
    for (uint8_t* level : {&pixel.r, &pixel.g, &pixel.b}) *level = unpremultiplied(*level, pixel.a);
  }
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
