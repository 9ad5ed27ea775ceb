// PNG, JPEG, WebP and OpenEXR encoders. All are thread-safe.
#pragma once

#include <cstdint>
#include <glm/vec4.hpp>

#include "base/files.h"
#include "image/image.h"

namespace diorama {

// A quality runs from 1 to 100.
constexpr int kJpegQuality = 92;  // above 90, stb keeps colour at full resolution
constexpr int kWebpQuality = 90;
constexpr int kLongestWebpSide = 16383;

// Marked as sRGB. An image with no transparency is stored as RGB.
Bytes encode_png(const Image& image);

// For pixels that hold numbers and not colours, so no colour space is named.
Bytes encode_data_png(const Image& image);
Bytes encode_data_png(const Raster<uint16_t>& grey);

// JPEG has no alpha, so transparent pixels are laid over white.
Bytes encode_jpeg(const Image& image, int quality = kJpegQuality);

// Quality 100 is lossless. Throws an output error if the format cannot hold the image.
Bytes encode_webp(const Image& image, int quality = kWebpQuality);

// OpenEXR with 32-bit floats: the channel Y, or R, G and B, or those premultiplied by A.
Bytes encode_exr(const Raster<float>& grey);
Bytes encode_exr(const Raster<glm::vec3>& color);
Bytes encode_exr(const Raster<glm::vec4>& color);

// `over` laid on `under` with the given alpha, rounded to the nearest level.
inline uint8_t blend(uint8_t under, uint8_t over, uint8_t alpha) {
  return (over * alpha + under * (255 - alpha) + 127) / 255;
}

// RGBA8, top row first.
inline std::string_view raw_bytes(const Image& image) {
  return {reinterpret_cast<const char*>(image.pixels.data()), image.pixels.size() * sizeof(Rgba8)};
}

}  // namespace diorama
