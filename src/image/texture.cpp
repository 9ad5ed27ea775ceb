#include "image/texture.h"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <bit>
#include <cstring>

#include "base/parallel.h"
#include "base/wide_vectors.h"
#include "image/texel_rows.h"
#include "image/texture_builder.h"

namespace diorama {
namespace {

static_assert(std::endian::native == std::endian::little, "texels are read as Rgba8 and as integers");

float power_of_two(int exponent) { return std::bit_cast<float>((exponent + 127) << 23); }

// Section 3.8.3 of the OpenGL 3.3 specification: 9 bits of mantissa each, and an exponent biased by 15.
uint32_t encode_rgb9e5(const glm::vec3& unclamped) {
  // Floats that are not negative sort as their bits do, and loops vectorise only if those are compared.
  const auto clamped = [](float value) {
    return std::min(std::max(std::bit_cast<int32_t>(value), 0), std::bit_cast<int32_t>(kLargestRgb9e5));
  };
  const glm::ivec3 bits(clamped(unclamped.x), clamped(unclamped.y), clamped(unclamped.z));
  const int32_t peak = std::max(std::max(bits.x, bits.y), bits.z);
  int exponent = std::max((peak >> 23) - 127, -16) + 16;
  const auto mantissa = [&](int32_t value) {
    const float centred = std::bit_cast<float>(value) * power_of_two(24 - exponent) + 0.5f;
    return static_cast<int>(centred);
  };
  exponent += mantissa(peak) >> 9;  // if it rounds up to 512
  const glm::ivec3 mantissas(mantissa(bits.x), mantissa(bits.y), mantissa(bits.z));
  return mantissas.x | mantissas.y << 9 | mantissas.z << 18 | static_cast<uint32_t>(exponent) << 27;
}

glm::vec3 decode_rgb9e5(uint32_t texel) {
  const glm::ivec3 mantissas(texel & 511, (texel >> 9) & 511, (texel >> 18) & 511);
  return glm::vec3(mantissas) * power_of_two(static_cast<int>(texel >> 27) - 24);
}

// What halve_row's own loop comes to when both sides are even.
DIORAMA_WIDE_VECTORS void halve_even_rgb9e5(const uint32_t* upper, const uint32_t* lower, size_t count,
                                            uint32_t* __restrict to) {
  for (size_t x = 0; x < count; ++x) {
    const glm::vec3 sum = decode_rgb9e5(upper[2 * x]) + decode_rgb9e5(upper[2 * x + 1]) +
                          decode_rgb9e5(lower[2 * x]) + decode_rgb9e5(lower[2 * x + 1]);
    to[x] = encode_rgb9e5(sum * 0.25f);
  }
}

glm::vec4 decode(uint32_t texel, Encoding encoding, const SrgbTables& srgb) {
  if (encoding == Encoding::rgb9e5) return {decode_rgb9e5(texel), 1};
  const glm::ivec4 codes(texel & 255, (texel >> 8) & 255, (texel >> 16) & 255, texel >> 24);
  const glm::vec4 shares = glm::vec4(codes) * (1.0f / 255);
  if (encoding == Encoding::linear8) return shares;
  return {srgb.linear[codes.x], srgb.linear[codes.y], srgb.linear[codes.z], shares.w};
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

using imaging::Footprint;

Footprint footprint(int side, int index) {
  if (side == 1) return {1, {1}};
  if (side % 2 == 0) return {2, {0.5f, 0.5f}};
  const int half = side / 2;
  const float share = 1.0f / side;
  return {3, {(half - index) * share, half * share, (index + 1) * share}};
}

}  // namespace

int level_count(int width, int height) {
  return static_cast<int>(std::bit_width(static_cast<unsigned>(std::max(width, height))));
}

glm::vec4 decode_texel(uint32_t texel, Encoding encoding) { return decode(texel, encoding, srgb_tables()); }

uint32_t encode_texel(const glm::vec4& color, Encoding encoding) {
  return encode(color, encoding, srgb_tables());
}

DIORAMA_WIDE_VECTORS void encode_radiances(std::span<const glm::vec3> radiances, float scale,
                                           uint32_t* texels) {
  for (size_t i = 0; i < radiances.size(); ++i) texels[i] = encode_rgb9e5(radiances[i] * scale);
}

Texels to_texels(const Image& image) {
  Texels texels(image.width, image.height);
  std::memcpy(texels.pixels.data(), image.pixels.data(), image.pixels.size() * sizeof(Rgba8));
  return texels;
}

void for_row_runs(glm::ivec2 size, int texels_in_task, const std::function<void(int, int)>& work) {
  const int run = std::max(texels_in_task / size.x, 1);
  if (size.y <= run) return work(0, size.y);
  run_to_end([&] {
    tbb::parallel_for(0, size.y, run, [&](int first) { work(first, std::min(first + run, size.y)); });
  });
}

void halve_row(const uint32_t* level, glm::ivec2 size, int y, const Halving& how, uint32_t* to) {
  const SrgbTables& srgb = srgb_tables();
  const uint32_t* from = level + size_t{2} * y * size.x;
  const Footprint down = footprint(size.y, y);
  if (how.encoding == Encoding::rgb9e5 && size.x % 2 == 0 && down.count == 2)
    return halve_even_rgb9e5(from, from + size.x, size.x / 2, to);
  if (how.encoding != Encoding::rgb9e5 && how.kernels.halve_row != nullptr &&
      how.kernels.halve_row(
          {from, size.x, down, how.encoding == Encoding::srgb8 ? &srgb : nullptr, how.weigh_by_alpha}, to)) {
    return;
  }
  for (int x = 0; x < level_side(size.x, 1); ++x) {
    const Footprint across = footprint(size.x, x);
    glm::vec4 sum(0);
    float total = 0;
    for (int row = 0; row < down.count; ++row) {
      for (int column = 0; column < across.count; ++column) {
        const glm::vec4 texel = decode(from[row * size.x + 2 * x + column], how.encoding, srgb);
        const float area = down.weights[row] * across.weights[column];
        const float weight = how.weigh_by_alpha ? area * (texel.w + imaging::kLeastAlphaWeight) : area;
        sum += texel * glm::vec4(weight, weight, weight, area);
        total += weight;
      }
    }
    to[x] = encode(how.weigh_by_alpha ? glm::vec4(glm::vec3(sum) / total, sum.w) : sum, how.encoding, srgb);
  }
}

Texels halve(const Texels& texels, Encoding encoding) {
  Texels half(level_side(texels.width, 1), level_side(texels.height, 1));
  constexpr int kTexelsInTask = 16384;
  for_row_runs({half.width, half.height}, kTexelsInTask, [&](int first, int end) {
    for (int y = first; y < end; ++y)
      halve_row(texels.pixels.data(), {texels.width, texels.height}, y, {encoding}, &half.at(0, y));
  });
  return half;
}

Texture make_mipmapped(const Image& image, Encoding encoding, bool weigh_by_alpha) {
  TextureBuilder builder(encoding, weigh_by_alpha ? AlphaRole::coverage : AlphaRole::data);
  builder.copy_image(image);
  return builder.finish();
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
