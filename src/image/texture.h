// Textures and their mipmaps.
#pragma once

#include <cstdint>
#include <glm/glm.hpp>
#include <vector>

#include "image/image.h"

namespace diorama {

// How a 32-bit texel holds a colour. The 8-bit ones are Rgba8; rgb9e5 is OpenGL's GL_RGB9_E5.
enum class Encoding { srgb8, linear8, rgb9e5 };

using Texels = Raster<uint32_t>;

// Pixels in the form that the backends sample, top row first.
struct Texture {
  Encoding encoding = Encoding::linear8;
  int width = 0;
  int height = 0;
  std::vector<int32_t> level_starts{};  // each level's place in `texels`
  Buffer<uint32_t> texels{};            // three spare ones follow the last, so that four can be read from any
  bool has_alpha = false;               // whether any is below 1
  bool has_opaque = true;               // whether any alpha is 1
  bool is_clear = false;                // whether every alpha is 0
  std::vector<uint8_t> cut_out_levels{};  // see image/coverage.h; empty unless its alpha is used

  int levels() const { return static_cast<int>(level_starts.size()); }
};

constexpr float kLargestRgb9e5 = 65408;

constexpr int level_side(int side, int level) { return (side >> level) > 0 ? side >> level : 1; }

// Levels down to one texel.
int level_count(int width, int height);

glm::vec4 decode_texel(uint32_t texel, Encoding encoding);
uint32_t encode_texel(const glm::vec4& color, Encoding encoding);  // clamps

Texels to_texels(const Image& image);

// The next mipmap level: a box filter in linear light, exact for odd sizes too.
Texels halve(const Texels& texels, Encoding encoding);

// With every mipmap level. `weigh_by_alpha` keeps the colour of clear texels out of the smaller ones.
Texture make_mipmapped(const Image& image, Encoding encoding, bool weigh_by_alpha);

Texture make_single_level(Texels texels, Encoding encoding);

}  // namespace diorama
