// Each lossless form of the pixels is tried with each way of filtering, at a quick level of libdeflate.
// The smallest is then compressed again by libdeflate's near-optimal parser.

#include "image/small_png.h"

#include <libdeflate.h>
#include <tbb/parallel_for.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstdlib>
#include <map>
#include <memory>
#include <optional>
#include <vector>

#include "image/png_chunks.h"

namespace diorama {
namespace {

constexpr int kTrialLevel = 6;
constexpr int kFinalLevel = 10;  // the quickest that parses near-optimally
constexpr int kFlatLevel = 12;   // searches on to the longest match, which flat pictures are made of
constexpr size_t kFlatRatio = 20;

// PNG's five filters by their numbers, and the choice among them row by row.
enum class RowFilter { none, sub, up, average, paeth, adaptive };
constexpr std::array kTriedFilters{RowFilter::none, RowFilter::sub, RowFilter::up, RowFilter::paeth,
                                   RowFilter::adaptive};

// The pixels as one of PNG's colour types holds them.
struct PngForm {
  png::ColorType type;
  int bit_depth;
  size_t pixel_bytes;       // how far the filters look back
  Raster<uint8_t> bytes{};  // as wide as a row is long
  std::string palette{};    // whole chunks
};

int paeth(int left, int above, int corner) {
  const int to_left = std::abs(above - corner);
  const int to_above = std::abs(left - corner);
  const int to_corner = std::abs(left + above - 2 * corner);
  return to_left <= to_above && to_left <= to_corner ? left : to_above <= to_corner ? above : corner;
}

// Writes the filter's number and then the residuals.
void filter_row(RowFilter filter, std::span<const uint8_t> row, const uint8_t* above, size_t back,
                uint8_t* out) {
  *out++ = static_cast<uint8_t>(filter);
  const auto subtract = [&](auto predict) {
    for (size_t at = 0; at < back; ++at) out[at] = row[at] - predict(0, above[at], 0);
    for (size_t at = back; at < row.size(); ++at)
      out[at] = row[at] - predict(row[at - back], above[at], above[at - back]);
  };
  if (filter == RowFilter::none) std::ranges::copy(row, out);
  if (filter == RowFilter::sub) subtract([](int left, int, int) { return left; });
  if (filter == RowFilter::up) subtract([](int, int up, int) { return up; });
  if (filter == RowFilter::average) subtract([](int left, int up, int) { return (left + up) / 2; });
  if (filter == RowFilter::paeth)
    subtract([](int left, int up, int corner) { return paeth(left, up, corner); });
}

// The PNG standard's heuristic: the filter with the least sum of absolute residuals.
RowFilter best_filter(std::span<const uint8_t> row, const uint8_t* above, size_t back, uint8_t* scratch) {
  std::array<size_t, 5> sums{};
  for (size_t filter = 0; filter < sums.size(); ++filter) {
    filter_row(static_cast<RowFilter>(filter), row, above, back, scratch);
    size_t sum = 0;
    for (size_t at = 1; at <= row.size(); ++at) sum += std::abs(static_cast<int8_t>(scratch[at]));
    sums[filter] = sum;
  }
  return static_cast<RowFilter>(std::ranges::min_element(sums) - sums.begin());
}

Bytes compressed(const PngForm& form, RowFilter filter, int level) {
  const Raster<uint8_t>& bytes = form.bytes;
  Raster<uint8_t> rows(bytes.width + 1, bytes.height);
  const std::vector<uint8_t> zeros(bytes.width);
  for (int y = 0; y < bytes.height; ++y) {
    const uint8_t* above = y == 0 ? zeros.data() : &bytes.at(0, y - 1);
    uint8_t* out = &rows.at(0, y);
    filter_row(
        filter == RowFilter::adaptive ? best_filter(bytes.row(y), above, form.pixel_bytes, out) : filter,
        bytes.row(y), above, form.pixel_bytes, out);
  }
  const std::unique_ptr<libdeflate_compressor, void (*)(libdeflate_compressor*)> compressor(
      libdeflate_alloc_compressor(level), libdeflate_free_compressor);
  if (!compressor) throw std::bad_alloc();
  Bytes stream(libdeflate_zlib_compress_bound(compressor.get(), rows.pixels.size()));
  stream.resize(libdeflate_zlib_compress(compressor.get(), rows.pixels.data(), rows.pixels.size(),
                                         stream.data(), stream.size()));
  return stream;
}

Bytes smallest(const std::vector<PngForm>& forms, int width, bool is_srgb) {
  constexpr size_t kFilters = kTriedFilters.size();
  std::vector<size_t> sizes(forms.size() * kFilters);
  tbb::parallel_for(size_t{0}, sizes.size(), [&](size_t trial) {
    const PngForm& form = forms[trial / kFilters];
    sizes[trial] =
        form.palette.size() + compressed(form, kTriedFilters[trial % kFilters], kTrialLevel).size();
  });
  const size_t best = std::ranges::min_element(sizes) - sizes.begin();
  const PngForm& form = forms[best / kFilters];
  const int level = sizes[best] * kFlatRatio < form.bytes.pixels.size() ? kFlatLevel : kFinalLevel;
  return to_bytes(png::head(width, form.bytes.height, form.bit_depth, form.type, is_srgb) + form.palette +
                  png::chunk("IDAT", view(compressed(form, kTriedFilters[best % kFilters], level))) +
                  png::chunk("IEND", {}));
}

PngForm direct_form(const Image& image) {
  const bool has_color = std::ranges::any_of(image.pixels, [](Rgba8 p) { return p.r != p.g || p.r != p.b; });
  const bool has_alpha = std::ranges::any_of(image.pixels, [](Rgba8 p) { return p.a != 255; });
  const int channels = (has_color ? 3 : 1) + (has_alpha ? 1 : 0);
  constexpr std::array kTypes{png::ColorType::grey, png::ColorType::grey_alpha, png::ColorType::rgb,
                              png::ColorType::rgba};
  PngForm form{
      kTypes[channels - 1], 8, static_cast<size_t>(channels), {image.width * channels, image.height}};
  uint8_t* next = form.bytes.pixels.data();
  for (const Rgba8& pixel : image.pixels) {
    *next++ = pixel.r;
    if (has_color) next = std::copy_n(std::array{pixel.g, pixel.b}.begin(), 2, next);
    if (has_alpha) *next++ = pixel.a;
  }
  return form;
}

// Orders a palette: the clear colours first, which keeps tRNS short, and like colours near each other.
uint32_t palette_key(Rgba8 color) { return uint32_t{color.a} << 24 | color.g << 16 | color.r << 8 | color.b; }

// None if there are more than 256 colours.
std::optional<PngForm> indexed_form(const Image& image) {
  std::map<uint32_t, uint8_t> indices;
  for (size_t at = 0; at < image.pixels.size(); ++at) {
    if (at > 0 && image.pixels[at] == image.pixels[at - 1]) continue;
    indices.try_emplace(palette_key(image.pixels[at]));
    if (indices.size() > 256) return std::nullopt;
  }
  std::string colors, alphas;
  for (auto& [key, index] : indices) {
    index = colors.size() / 3;
    colors += {static_cast<char>(key >> 8), static_cast<char>(key >> 16), static_cast<char>(key)};
    if (key >> 24 != 255) alphas += static_cast<char>(key >> 24);
  }
  const auto bits = static_cast<int>(std::bit_ceil(std::max<size_t>(std::bit_width(indices.size() - 1), 1)));
  PngForm form{png::ColorType::indexed,
               bits,
               1,
               {(image.width * bits + 7) / 8, image.height, 0},
               png::chunk("PLTE", colors)};
  if (!alphas.empty()) form.palette += png::chunk("tRNS", alphas);
  for (int y = 0; y < image.height; ++y) {
    for (int x = 0; x < image.width; ++x)
      form.bytes.at(x * bits / 8, y) |= indices[palette_key(image.at(x, y))] << (8 - bits - x * bits % 8);
  }
  return form;
}

}  // namespace

Bytes encode_small_png(const Image& image, bool is_srgb) {
  std::vector<PngForm> forms;
  forms.push_back(direct_form(image));
  if (std::optional<PngForm> indexed = indexed_form(image)) forms.push_back(std::move(*indexed));
  return smallest(forms, image.width, is_srgb);
}

Bytes encode_small_png(const Raster<uint16_t>& grey) {
  std::vector<PngForm> forms;
  uint8_t* next = forms.emplace_back(PngForm{png::ColorType::grey, 16, 2, {2 * grey.width, grey.height}})
                      .bytes.pixels.data();
  for (const uint16_t level : grey.pixels) {
    *next++ = level >> 8;
    *next++ = level & 0xff;
  }
  return smallest(forms, grey.width, false);
}

}  // namespace diorama
