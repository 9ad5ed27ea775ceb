#include "image/texture.h"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>

#include "base/contract.h"
#include "base/math.h"
#include "base/vectors.h"
#include "image/coverage.h"

namespace diorama {
namespace {

static_assert(std::endian::native == std::endian::little, "texels are read as Rgba8 and as integers");

constexpr int kSpareTexels = 3;

class SrgbTables {
 public:
  SrgbTables() {
    int step = 0;
    for (int code = 0; code < 256; ++code) {
      linear_[code] = static_cast<float>(math::srgb_to_linear(code / 255.0));
      const double end = code == 255 ? 2 : math::srgb_to_linear((code + 0.5) / 255);
      for (; step <= kSteps && step < end * kSteps; ++step) codes_[step] = code;
    }
  }
  float decode(uint32_t code) const { return linear_[code]; }
  uint32_t encode(float linear) const {
    const float centred = linear * kSteps + 0.5f;  // never negative, so truncating it rounds
    return codes_[static_cast<int>(centred)];
  }

 private:
  static constexpr int kSteps = 16383;  // a fifth of a level at the dark end
  std::array<float, 256> linear_{};
  std::array<uint8_t, kSteps + 1> codes_{};
};

const SrgbTables& srgb_tables() {
  static const SrgbTables tables;
  return tables;
}

float power_of_two(int exponent) { return std::bit_cast<float>((exponent + 127) << 23); }

// Section 3.8.3 of the OpenGL 3.3 specification: 9 bits of mantissa each, and an exponent biased by 15.
uint32_t encode_rgb9e5(const glm::vec3& unclamped) {
  const glm::vec3 color = glm::clamp(unclamped, 0.0f, kLargestRgb9e5);
  const float peak = largest_component(color);
  int exponent = std::max(((std::bit_cast<int32_t>(peak) >> 23) & 255) - 127, -16) + 16;
  if (peak * power_of_two(24 - exponent) + 0.5f >= 512) ++exponent;
  const glm::ivec3 mantissas(color * power_of_two(24 - exponent) + 0.5f);
  return mantissas.x | mantissas.y << 9 | mantissas.z << 18 | static_cast<uint32_t>(exponent) << 27;
}

glm::vec4 decode(uint32_t texel, Encoding encoding, const SrgbTables& srgb) {
  if (encoding == Encoding::rgb9e5) {
    const glm::vec3 mantissas(texel & 511, (texel >> 9) & 511, (texel >> 18) & 511);
    return {mantissas * power_of_two(static_cast<int>(texel >> 27) - 24), 1};
  }
  const glm::ivec4 codes(texel & 255, (texel >> 8) & 255, (texel >> 16) & 255, texel >> 24);
  const glm::vec4 shares = glm::vec4(codes) * (1.0f / 255);
  if (encoding == Encoding::linear8) return shares;
  return {srgb.decode(codes.x), srgb.decode(codes.y), srgb.decode(codes.z), shares.w};
}

uint32_t encode(const glm::vec4& unclamped, Encoding encoding, const SrgbTables& srgb) {
  if (encoding == Encoding::rgb9e5) return encode_rgb9e5(unclamped);
  const glm::vec4 color = glm::clamp(unclamped, 0.0f, 1.0f);
  glm::uvec4 codes(glm::ivec4(color * 255.0f + 0.5f));
  if (encoding == Encoding::srgb8) {
    codes = {srgb.encode(color.x), srgb.encode(color.y), srgb.encode(color.z), codes.w};
  }
  return codes.x | codes.y << 8 | codes.z << 16 | codes.w << 24;
}

// The texels of a side that one texel of the next level covers, from twice its index on.
struct Footprint {
  int count;
  std::array<float, 3> weights;
};

Footprint footprint(int side, int index) {
  if (side == 1) return {1, {1}};
  if (side % 2 == 0) return {2, {0.5f, 0.5f}};
  const int half = side / 2;
  const float share = 1.0f / side;
  return {3, {(half - index) * share, half * share, (index + 1) * share}};
}

void halve_into(const uint32_t* from, int width, int height, Encoding encoding, bool weigh_by_alpha,
                uint32_t* to) {
  constexpr float kLeastWeight = 1.0f / 1024;  // so that a clear patch keeps its colour
  constexpr int kTexelsInTask = 16384;
  const int columns = level_side(width, 1);
  const SrgbTables& srgb = srgb_tables();
  const auto filter = [&](const Footprint& down, int x, int y) {
    const Footprint across = footprint(width, x);
    glm::vec4 sum(0);
    float total = 0;
    for (int row = 0; row < down.count; ++row) {
      for (int column = 0; column < across.count; ++column) {
        const glm::vec4 texel =
            decode(from[size_t{1} * (2 * y + row) * width + 2 * x + column], encoding, srgb);
        const float area = down.weights[row] * across.weights[column];
        const float weight = weigh_by_alpha ? area * (texel.w + kLeastWeight) : area;
        sum += texel * glm::vec4(weight, weight, weight, area);
        total += weight;
      }
    }
    return weigh_by_alpha ? glm::vec4(glm::vec3(sum) / total, sum.w) : sum;
  };
  const tbb::blocked_range<int> all_rows(0, level_side(height, 1), kTexelsInTask / columns + 1);
  tbb::parallel_for(all_rows, [&](const tbb::blocked_range<int>& rows) {
    for (int y = rows.begin(); y < rows.end(); ++y) {
      const Footprint down = footprint(height, y);
      for (int x = 0; x < columns; ++x)
        to[size_t{1} * y * columns + x] = encode(filter(down, x, y), encoding, srgb);
    }
  });
}

}  // namespace

int level_count(int width, int height) {
  return static_cast<int>(std::bit_width(static_cast<unsigned>(std::max(width, height))));
}

glm::vec4 decode_texel(uint32_t texel, Encoding encoding) { return decode(texel, encoding, srgb_tables()); }

uint32_t encode_texel(const glm::vec4& color, Encoding encoding) {
  return encode(color, encoding, srgb_tables());
}

Texels to_texels(const Image& image) {
  Texels texels(image.width, image.height);
  std::memcpy(texels.pixels.data(), image.pixels.data(), image.pixels.size() * sizeof(Rgba8));
  return texels;
}

Texels halve(const Texels& texels, Encoding encoding) {
  Texels half(level_side(texels.width, 1), level_side(texels.height, 1));
  halve_into(texels.pixels.data(), texels.width, texels.height, encoding, false, half.pixels.data());
  return half;
}

Texture make_mipmapped(const Image& image, Encoding encoding, bool weigh_by_alpha) {
  DIORAMA_ASSERT(image.width > 0 && image.height > 0);
  Texture texture{.encoding = encoding, .width = image.width, .height = image.height};
  int32_t size = 0;
  for (int level = 0; level < level_count(image.width, image.height); ++level) {
    texture.level_starts.push_back(size);
    size += level_side(image.width, level) * level_side(image.height, level);
  }
  texture.texels.resize(size + kSpareTexels);
  std::fill_n(&texture.texels[size], kSpareTexels, 0);
  std::memcpy(texture.texels.data(), image.pixels.data(), image.pixels.size() * sizeof(Rgba8));
  texture.has_alpha = std::ranges::any_of(image.pixels, [](Rgba8 pixel) { return pixel.a < 255; });
  for (int level = 0; level + 1 < texture.levels(); ++level) {
    halve_into(&texture.texels[texture.level_starts[level]], level_side(image.width, level),
               level_side(image.height, level), encoding, weigh_by_alpha && texture.has_alpha,
               &texture.texels[texture.level_starts[level + 1]]);
  }
  texture.has_opaque = std::ranges::any_of(image.pixels, [](Rgba8 pixel) { return pixel.a == 255; });
  texture.is_clear = std::ranges::all_of(image.pixels, [](Rgba8 pixel) { return pixel.a == 0; });
  if (weigh_by_alpha && texture.has_alpha) texture.cut_out_levels = find_cut_out_levels(texture);
  return texture;
}

Texture make_single_level(Texels texels, Encoding encoding) {
  const size_t size = texels.pixels.size();
  texels.pixels.reserve(size + kSpareTexels);
  texels.pixels.resize(size + kSpareTexels, 0);
  return {.encoding = encoding,
          .width = texels.width,
          .height = texels.height,
          .level_starts = {0},
          .texels = std::move(texels.pixels)};
}

}  // namespace diorama
