#include <fmt/core.h>

#include <algorithm>
#include <climits>
#include <cstring>
#include <memory>

#include "base/limits.h"
#include "image/codecs.h"

// The analyser sees declarations only: the library's own code is not ours to lint.
#ifndef __clang_analyzer__
#define STB_IMAGE_IMPLEMENTATION
#endif
#define STBI_ONLY_PNG
#define STBI_ONLY_JPEG
#define STBI_ONLY_TGA
#define STBI_ONLY_BMP
#define STBI_ONLY_GIF
#define STBI_NO_STDIO
#define STBI_NO_LINEAR  // its conversion calls pow
#define STBI_NO_SIMD  // its JPEG code saturates where the plain code wraps, so pixels could depend on the CPU
#include <stb/stb_image.h>

namespace diorama {
namespace {

// stb_image makes up zeros past the end of a file. Feeding it through callbacks shows when it does.
struct Feed {
  std::string_view rest;
  const char* read_ahead_buffer = nullptr;  // the first read's target, which need not be filled
  bool ran_out = false;

  static int read(void* user, char* target, int wanted) {
    Feed& feed = *static_cast<Feed*>(user);
    if (feed.read_ahead_buffer == nullptr) feed.read_ahead_buffer = target;
    const int count = static_cast<int>(feed.rest.copy(target, wanted));
    feed.rest.remove_prefix(count);
    feed.ran_out |= target == feed.read_ahead_buffer ? count == 0 : count < wanted;
    return count;
  }

  static void skip(void* user, int count) {
    std::string_view& rest = static_cast<Feed*>(user)->rest;
    rest.remove_prefix(std::min<size_t>(rest.size(), std::max(count, 0)));
  }

  static int at_end(void* user) { return static_cast<Feed*>(user)->rest.empty() ? 1 : 0; }
};

// TGA has no signature.
bool has_signature(std::string_view bytes) {
  return bytes.starts_with("\x89PNG") || bytes.starts_with("\xFF\xD8") || bytes.starts_with("BM") ||
         bytes.starts_with("GIF8");
}

void check_header(std::string_view bytes, const Location& where) {
  if (bytes.size() > INT_MAX) fail_input(where, "the image file is larger than the limit of 2 GB");
  const auto [width, rows] = stb_size(bytes);
  if (width == 0 && rows == 0) {
    if (has_signature(bytes)) return;  // decoding finds the same fault, and names it
    fail_input(where, "it is not a PNG, JPEG, WebP, TGA, BMP, GIF, TIFF, Radiance HDR or OpenEXR image");
  }
  check_image_size(width, rows, where);
  if (!is_plausible_size({width, rows}, bytes.size())) fail_cut_off_image(where);
}

}  // namespace

bool is_plausible_size(ImageSize size, size_t file_size) {
  constexpr int64_t kMostPixelsAByte = 8 * 1032;  // one bit each, at deflate's best ratio
  return file_size <= INT_MAX && std::min(size.width, size.height) >= 1 &&
         std::max(size.width, size.height) <= limits::kImageSide &&
         size.width * size.height <= kMostPixelsAByte * static_cast<int64_t>(file_size);
}

ImageSize stb_size(std::string_view bytes) {
  int width = 0;
  int height = 0;
  if (stbi_info_from_memory(reinterpret_cast<const stbi_uc*>(bytes.data()), static_cast<int>(bytes.size()),
                            &width, &height, nullptr) == 0) {
    return {};
  }
  return {width, std::abs(int64_t{height})};  // negative in a BMP that runs from the top
}

Image decode_with_stb(std::string_view bytes, const Location& where) {
  check_header(bytes, where);
  constexpr stbi_io_callbacks kCallbacks{Feed::read, Feed::skip, Feed::at_end};
  Feed feed{bytes};
  int width = 0;
  int height = 0;
  int channels = 0;
  const std::unique_ptr<stbi_uc, void (*)(void*)> pixels(
      stbi_load_from_callbacks(&kCallbacks, &feed, &width, &height, &channels, 4), stbi_image_free);
  if (feed.ran_out) fail_cut_off_image(where);
  if (!pixels) {
    const std::string_view reason = stbi_failure_reason() != nullptr ? stbi_failure_reason() : "";
    if (reason == "outofmem") throw std::bad_alloc();
    fail_input(where, fmt::format("the image is damaged, or of a kind that is not supported ({})", reason));
  }
  check_image_size(width, height, where);
  Image image(width, height);
  std::memcpy(image.pixels.data(), pixels.get(), image.pixels.size() * sizeof(Rgba8));
  return image;
}

}  // namespace diorama
