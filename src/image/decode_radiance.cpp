#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>
#include <vector>

#include "base/text.h"
#include "image/codecs.h"

// Not through stb_image, which reads a cut-off file as if it were whole and knows one row order.
namespace diorama {
namespace {

using Rgbe = std::array<uint8_t, 4>;

// To the primaries of sRGB, keeping Radiance's equal-energy white.
glm::vec3 xyz_to_rgb(const glm::vec3& xyz, float scale) {
  const auto mix = [&](float x, float y, float z) {
    return std::clamp((x * xyz.x + y * xyz.y + z * xyz.z) / (x + y + z) * scale, 0.0F,
                      std::numeric_limits<float>::max());
  };
  return {mix(3.2406F, -1.5372F, -0.4986F), mix(-0.9689F, 1.8758F, 0.0415F), mix(0.0557F, -0.204F, 1.057F)};
}

class RadianceReader {
 public:
  RadianceReader(std::string_view bytes, const Location& where) : rest_(bytes), where_(where) {}

  ImageSize read_header() {
    for (std::string_view text = line(); !text.empty(); text = line())
      is_xyz_ |= text.starts_with("FORMAT=") && text.ends_with("xyze");
    std::string_view resolution = line();
    is_by_columns_ = resolution.size() > 1 && resolution[1] == 'X';
    major_ = axis(resolution, is_by_columns_ ? 'X' : 'Y');
    minor_ = axis(resolution, is_by_columns_ ? 'Y' : 'X');
    return is_by_columns_ ? ImageSize{major_.length, minor_.length} : ImageSize{minor_.length, major_.length};
  }

  HdrImage read() {
    const auto [width, height] = read_header();
    check_image_size(width, height, where_);
    std::vector<Rgbe> scanline(minor_.length);
    // Only old-style runs pack more, so such a file is likely cut off. Find out before allocating.
    constexpr int64_t kMostPixelsAByte = 16;  // a run of 127 takes two bytes in each of four channels
    if (width * height > kMostPixelsAByte * std::ssize(rest_)) {
      if (rest_.starts_with("\2\2")) fail_cut_off_image(where_);
      RadianceReader trial = *this;
      for (int i = 0; i < major_.length; ++i) trial.read_scanline(scanline);
    }

    std::array<float, 256> scales{};
    for (int exponent = 1; exponent < 256; ++exponent) scales[exponent] = std::ldexp(1.0F, exponent - 136);
    HdrImage image(static_cast<int>(width), static_cast<int>(height));
    for (int i = 0; i < major_.length; ++i) {
      read_scanline(scanline);
      for (int k = 0; k < minor_.length; ++k) {
        const Rgbe& p = scanline[k];
        const glm::vec3 color(p[0], p[1], p[2]);
        (is_by_columns_ ? image.at(major_.place(i), minor_.place(k))
                        : image.at(minor_.place(k), major_.place(i))) =
            is_xyz_ ? xyz_to_rgb(color, scales[p[3]]) : color * scales[p[3]];
      }
    }
    return image;
  }

 private:
  struct Axis {
    bool is_reversed = false;  // it runs from the right, or from the bottom
    int64_t length = 0;

    int place(int step) const { return is_reversed ? static_cast<int>(length) - 1 - step : step; }
  };

  std::string_view take(size_t count) {
    if (count > rest_.size()) fail_cut_off_image(where_);
    const std::string_view taken = rest_.substr(0, count);
    rest_.remove_prefix(count);
    return taken;
  }

  uint8_t byte() { return static_cast<uint8_t>(take(1)[0]); }
  std::string_view line() { return trim(take(std::min(rest_.find('\n'), rest_.size()) + 1)); }

  // Takes "-Y 512" or the like off the front of `text`.
  Axis axis(std::string_view& text, char name) const {
    if (text.size() < 2 || text[1] != name) {
      fail_input(where_, "the Radiance image's size is not of the form \"-Y height +X width\"");
    }
    Axis result{(text[0] == '+') == (name == 'Y')};
    text = trim(text.substr(2));
    const char* end = std::from_chars(text.data(), text.data() + text.size(), result.length).ptr;
    text = trim(text.substr(end - text.data()));
    return result;
  }

  // Whole pixels. An old-style run, (1, 1, 1, n), repeats the last one n times. Each run that directly
  // follows another gives the count's next byte.
  void read_flat_scanline(std::span<Rgbe> row) {
    int shift = 0;
    for (size_t x = 0; x < row.size();) {
      const Rgbe pixel = {byte(), byte(), byte(), byte()};
      if (pixel[0] != 1 || pixel[1] != 1 || pixel[2] != 1 || x == 0) {
        row[x++] = pixel;
        shift = 0;
        continue;
      }
      if (shift > 16) fail_damaged();
      const size_t count = std::min(size_t{pixel[3]} << shift, row.size() - x);  // as Radiance cuts it
      std::ranges::fill(row.subspan(x, count), row[x - 1]);
      x += count;
      shift += 8;
    }
  }

  void read_scanline(std::span<Rgbe> row) {
    const bool has_runs = row.size() >= 8 && rest_.size() >= 4 && rest_.starts_with("\2\2") &&
                          static_cast<uint8_t>(rest_[2]) < 0x80;
    if (!has_runs) return read_flat_scanline(row);
    const Rgbe mark = {byte(), byte(), byte(), byte()};
    if (mark[2] * size_t{256} + mark[3] != row.size()) fail_damaged();
    for (int channel = 0; channel < 4; ++channel) {
      for (size_t x = 0; x < row.size();) {
        const uint8_t code = byte();
        const bool is_run = code > 128;
        const size_t count = is_run ? code - 128 : code;
        if (count == 0 || count > row.size() - x) fail_damaged();
        const std::string_view values = take(is_run ? 1 : count);
        for (size_t i = 0; i < count; ++i) row[x++][channel] = values[is_run ? 0 : i];
      }
    }
  }

  [[noreturn]] void fail_damaged() const {
    fail_input(where_, "the Radiance image is damaged: a row has the wrong length");
  }

  std::string_view rest_;
  const Location& where_;
  bool is_xyz_ = false, is_by_columns_ = false;
  Axis major_, minor_;  // from one scanline to the next, and along each
};

}  // namespace

ImageSize radiance_size(std::string_view bytes, const Location& where) {
  return RadianceReader(bytes, where).read_header();
}

HdrImage decode_radiance(std::string_view bytes, const Location& where) {
  return RadianceReader(bytes, where).read();
}

}  // namespace diorama
