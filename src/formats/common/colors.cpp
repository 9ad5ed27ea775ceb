#include "formats/common/colors.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "base/math.h"
#include "base/parallel.h"
#include "base/vectors.h"
#include "image/texture.h"

namespace diorama {
namespace {

// Values may overshoot their range, so the next one begins at twice its top.
constexpr float kSurelyAByte = 2;
constexpr float kSurelyAWord = 2 * 255;

// Judges a range by the most of its values, so that a few wild ones do not darken all the rest.
class RangeVote {
 public:
  void add(float value) {
    if (!(value > 0)) return;
    ++lit_;
    fractions_ += value < kSurelyAByte && value != 1 ? 1 : 0;
    bytes_ += value >= kSurelyAByte ? 1 : 0;
    words_ += value >= kSurelyAWord ? 1 : 0;
  }

  float range() const { return 2 * words_ > lit_ ? 65535 : bytes_ > fractions_ ? 255 : 1; }

 private:
  size_t lit_ = 0, fractions_ = 0, bytes_ = 0, words_ = 0;
};

// Most colours were bytes once, and a table is much quicker than the formula.
float srgb_to_linear(float encoded) {
  const int level = static_cast<int>(encoded * 255 + 0.25F);
  return std::abs(encoded * 255 - level) < 1e-3F ? decode_texel(level, Encoding::srgb8).x
                                                 : math::srgb_to_linear(encoded);
}

}  // namespace

glm::vec4 color_range(std::span<const glm::vec4> colors, const glm::vec4& declared) {
  RangeVote rgb, alpha;
  glm::vec4 largest(0);
  for (const glm::vec4& color : colors) {
    rgb.add(std::max({color.r, color.g, color.b}));
    alpha.add(color.a);
    largest = glm::max(largest, color);
  }
  // Sixteen bits are believed if a single value needs them.
  const auto judged = [](const RangeVote& vote, float most, float by_type) {
    return by_type == 65535 && most > 255 ? by_type : vote.range();
  };
  glm::vec4 range(glm::vec3(judged(rgb, largest_component(glm::vec3(largest)), declared.r)),
                  judged(alpha, largest.a, declared.a));
  // Integers that are all (0, 0, 0) or (1, 1, 1) may well mean black.
  const auto is_grey_level = [](const glm::vec4& c) {
    return c.r == c.g && c.g == c.b && (c.r == 0 || c.r == 1);
  };
  if (declared.r > 1 && range.r == 1 && std::ranges::all_of(colors, is_grey_level))
    range = {glm::vec3(declared), range.a};
  return range;
}

void decode_colors(Buffer<glm::vec4>& colors, const glm::vec4& range, bool keep_srgb) {
  // Scanners that have no use for alpha leave it 0.
  const bool has_alpha = std::ranges::any_of(colors, [](const glm::vec4& color) { return color.a > 0; });
  for_each_index(colors.size(), [&](size_t i) {
    glm::vec4 color = is_finite(colors[i]) ? glm::clamp(colors[i] / range, 0.0F, 1.0F) : glm::vec4(1);
    for (int channel = 0; channel < 3 && !keep_srgb; ++channel)
      color[channel] = srgb_to_linear(color[channel]);
    colors[i] = {glm::vec3(color), has_alpha ? color.a : 1};
  });
}

uint32_t packed_color_bits(double written) {
  const bool is_integer = written == std::floor(written) && written >= INT32_MIN && written <= UINT32_MAX;
  return is_integer ? static_cast<uint32_t>(static_cast<int64_t>(written))
                    : std::bit_cast<uint32_t>(static_cast<float>(written));
}

void MaterialColorRange::add(const Color& reflectance) {
  largest_ = std::max(largest_, largest_component(reflectance));
}

Color MaterialColorRange::normalized(const Color& color) const {
  constexpr double kMostBoost = 10;  // artists brighten a dark texture by a factor above 1
  const double range = largest_ >= kSurelyAWord ? 65535 : 255;
  const double own = largest_component(color);
  return largest_ > kMostBoost && own >= kSurelyAByte && own <= range + 1 ? color / range : color;
}

}  // namespace diorama
