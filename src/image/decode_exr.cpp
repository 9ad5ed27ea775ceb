#include <fmt/core.h>

#include <cstdlib>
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

void check_header(const unsigned char* data, size_t size, const Location& where) {
  EXRVersion version{};
  if (ParseEXRVersionFromMemory(&version, data, size) != TINYEXR_SUCCESS) fail_exr(nullptr, where);
  if (version.multipart != 0 || version.non_image != 0) {
    fail_input(where, "multi-part and deep OpenEXR images are not supported");
  }
  EXRHeader header;
  InitEXRHeader(&header);
  const std::unique_ptr<EXRHeader, int (*)(EXRHeader*)> owner(&header, FreeEXRHeader);
  const char* reason = nullptr;
  if (ParseEXRHeaderFromMemory(&header, &version, data, size, &reason) != TINYEXR_SUCCESS) {
    fail_exr(reason, where);
  }
  const EXRBox2i& window = header.data_window;
  check_image_size(int64_t{window.max_x} - window.min_x + 1, int64_t{window.max_y} - window.min_y + 1, where);
}

// A sun that overflowed a half float becomes the brightest half. NaN and negative values become 0.
float radiance_of(float value) {
  constexpr float kLargestHalf = 65504;
  return value == std::numeric_limits<float>::infinity() ? kLargestHalf : value > 0 ? value : 0;
}

}  // namespace

HdrImage decode_exr(std::string_view bytes, const Location& where) {
  const auto* data = reinterpret_cast<const unsigned char*>(bytes.data());
  check_header(data, bytes.size(), where);
  float* rgba = nullptr;
  int width = 0;
  int height = 0;
  const char* reason = nullptr;
  if (LoadEXRFromMemory(&rgba, &width, &height, data, bytes.size(), &reason) != TINYEXR_SUCCESS) {
    fail_exr(reason, where);
  }
  const std::unique_ptr<float, void (*)(void*)> owner(rgba, std::free);
  HdrImage image(width, height);
  for (size_t i = 0; i < image.pixels.size(); ++i) {
    image.pixels[i] = {radiance_of(rgba[4 * i]), radiance_of(rgba[4 * i + 1]), radiance_of(rgba[4 * i + 2])};
  }
  return image;
}

}  // namespace diorama
