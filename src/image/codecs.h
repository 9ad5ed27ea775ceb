// The decoders behind decode.h, one source file each.
#pragma once

#include <cstdint>
#include <string_view>

#include "base/error.h"
#include "image/image.h"

namespace diorama {

Image decode_with_stb(std::string_view bytes, const Location& where);
Image decode_webp(std::string_view bytes, const Location& where);
Image decode_tiff(std::string_view bytes, const Location& where);
HdrImage decode_radiance(std::string_view bytes, const Location& where);
HdrImage decode_exr(std::string_view bytes, const Location& where);

struct ImageSize {
  int64_t width = 0, height = 0;
};

// What a header states, of which `bytes` need hold no more. These throw as the decoders do.
ImageSize stb_size(std::string_view bytes);  // zero if it cannot tell
ImageSize radiance_size(std::string_view bytes, const Location& where);
ImageSize exr_size(std::string_view bytes, const Location& where);

// Throws unless both sides are between 1 and limits::kImageSide.
void check_image_size(int64_t width, int64_t height, const Location& where);

[[noreturn]] void fail_cut_off_image(const Location& where);

}  // namespace diorama
