#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <vector>

#include "base/text.h"
#include "image/codecs.h"

// Not through stb_image, which reads a cut-off file as if it were whole and knows one row order.
namespace diorama {
namespace {

using Rgbe = std::array<uint8_t, 4>;

class RadianceReader {
 public:
  RadianceReader(std::string_view bytes, const Location& where) : rest_(bytes), where_(where) {}

  HdrImage read() {
    for (std::string_view text = line(); !text.empty(); text = line()) {
      if (text.starts_with("FORMAT=") && text.ends_with("xyze")) {
        fail_input(where_, "Radiance images in XYZ colour are not supported");
      }
    }
    std::string_view resolution = line();
    const Axis y = axis(resolution, 'Y');
    const Axis x = axis(resolution, 'X');
    check_image_size(x.length, y.length, where_);
    constexpr int64_t kMostPixelsAByte = 16;  // a run of 127 takes two bytes in each of four channels
    if (x.length * y.length > kMostPixelsAByte * std::ssize(rest_)) fail_cut_off_image(where_);

    std::array<float, 256> scales{};
    for (int exponent = 1; exponent < 256; ++exponent) scales[exponent] = std::ldexp(1.0F, exponent - 136);
    HdrImage image(static_cast<int>(x.length), static_cast<int>(y.length));
    std::vector<Rgbe> row(image.width);
    for (int i = 0; i < image.height; ++i) {
      read_row(row);
      if (!x.rising) std::ranges::reverse(row);
      std::ranges::transform(row, image.row(y.rising ? image.height - 1 - i : i).begin(),
                             [&](const Rgbe& p) { return glm::vec3(p[0], p[1], p[2]) * scales[p[3]]; });
    }
    return image;
  }

 private:
  struct Axis {
    bool rising;
    int64_t length;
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
    Axis result{text[0] == '+', 0};
    text = trim(text.substr(2));
    const char* end = std::from_chars(text.data(), text.data() + text.size(), result.length).ptr;
    text = trim(text.substr(end - text.data()));
    return result;
  }

  void read_row(std::span<Rgbe> row) {
    const bool has_runs = row.size() >= 8 && rest_.size() >= 4 && rest_.starts_with("\2\2") &&
                          static_cast<uint8_t>(rest_[2]) < 0x80;
    if (!has_runs) {
      for (Rgbe& pixel : row) pixel = {byte(), byte(), byte(), byte()};
      return;
    }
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
};

}  // namespace

HdrImage decode_radiance(std::string_view bytes, const Location& where) {
  return RadianceReader(bytes, where).read();
}

}  // namespace diorama
