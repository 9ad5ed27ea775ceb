#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <limits>
#include <memory>

#include "base/text.h"
#include "image/codecs.h"

// The analyser sees declarations only: the library's own code is not ours to lint.
#ifndef __clang_analyzer__
#define TINYEXR_IMPLEMENTATION
#endif
#include <tinyexr.h>

namespace diorama {
namespace {

// Takes over `reason`, which may be null.
[[noreturn]] void fail_exr(const char* reason, const Location& where) {
  const std::string detail = reason != nullptr ? fmt::format(" ({})", trim(reason)) : "";
  FreeEXRErrorMessage(reason);
  fail_input(where, "the OpenEXR image is damaged, cut off or of a kind that is not supported" + detail);
}

void parse_header(const unsigned char* data, size_t size, EXRHeader& header, const Location& where) {
  EXRVersion version{};
  if (ParseEXRVersionFromMemory(&version, data, size) != TINYEXR_SUCCESS) fail_exr(nullptr, where);
  if (version.multipart != 0 || version.non_image != 0) {
    fail_input(where, "multi-part and deep OpenEXR images are not supported");
  }
  const char* reason = nullptr;
  if (ParseEXRHeaderFromMemory(&header, &version, data, size, &reason) != TINYEXR_SUCCESS) {
    fail_exr(reason, where);
  }
  const EXRBox2i& window = header.data_window;
  check_image_size(int64_t{window.max_x} - window.min_x + 1, int64_t{window.max_y} - window.min_y + 1, where);
  for (int& type : std::span(header.requested_pixel_types, header.num_channels)) {
    if (type == TINYEXR_PIXELTYPE_HALF) type = TINYEXR_PIXELTYPE_FLOAT;
  }
}

// The numbers of R, G and B, or of the only channel three times.
std::array<int, 3> find_channels(const EXRHeader& header, const Location& where) {
  const std::span channels(header.channels, header.num_channels);
  const auto find = [&](std::string_view name) {
    const auto found = std::ranges::find_if(channels, [&](const EXRChannelInfo& channel) {
      return channels.size() == 1 || name == channel.name;
    });
    if (found == channels.end() || found->pixel_type == TINYEXR_PIXELTYPE_UINT) {
      fail_input(where, fmt::format("the OpenEXR image has no floating-point channel {}", name));
    }
    return static_cast<int>(found - channels.begin());
  };
  return {find("R"), find("G"), find("B")};
}

// A sun that overflowed a half float becomes the brightest half. NaN and negative values become 0.
float radiance_of(float value) {
  constexpr float kLargestHalf = 65504;
  return value == std::numeric_limits<float>::infinity() ? kLargestHalf : value > 0 ? value : 0;
}

// Copies a tile, or the whole of an image that has none.
void copy_planes(unsigned char* const* planes, const std::array<int, 3>& channels, int64_t left, int64_t top,
                 int width, int height, HdrImage& image) {
  if (planes == nullptr || left < 0 || top < 0) return;
  for (int y = 0; y < height && top + y < image.height; ++y) {
    for (int x = 0; x < width && left + x < image.width; ++x) {
      for (int i = 0; i < 3; ++i) {
        const float value = reinterpret_cast<const float*>(planes[channels[i]])[int64_t{y} * width + x];
        image.at(left + x, top + y)[i] = radiance_of(value);
      }
    }
  }
}

}  // namespace

// Not through LoadEXRFromMemory, which leaks when a file is damaged.
HdrImage decode_exr(std::string_view bytes, const Location& where) {
  const auto* data = reinterpret_cast<const unsigned char*>(bytes.data());
  EXRHeader header{};
  const std::unique_ptr<EXRHeader, int (*)(EXRHeader*)> header_owner(&header, FreeEXRHeader);
  parse_header(data, bytes.size(), header, where);
  const std::array<int, 3> channels = find_channels(header, where);

  EXRImage planar{};
  planar.num_channels = header.num_channels;  // or else a load that fails frees none of them
  const char* reason = nullptr;
  if (LoadEXRImageFromMemory(&planar, &header, data, bytes.size(), &reason) != TINYEXR_SUCCESS) {
    fail_exr(reason, where);
  }
  // Only now, as a load that fails frees the image itself.
  const std::unique_ptr<EXRImage, int (*)(EXRImage*)> image_owner(&planar, FreeEXRImage);
  HdrImage image(planar.width, planar.height, glm::vec3(0));
  copy_planes(planar.images, channels, 0, 0, planar.width, planar.height, image);
  for (const EXRTile& tile : std::span(planar.tiles, planar.num_tiles)) {
    copy_planes(tile.images, channels, int64_t{tile.offset_x} * header.tile_size_x,
                int64_t{tile.offset_y} * header.tile_size_y, header.tile_size_x, header.tile_size_y, image);
  }
  return image;
}

}  // namespace diorama
