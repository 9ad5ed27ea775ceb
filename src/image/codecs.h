// The decoders behind decode.h, one source file each.
#pragma once

#include <cstdint>
#include <string_view>

#include "base/error.h"
#include "image/image.h"
#include "image/kernels.h"
#include "image/row_sink.h"

namespace diorama {

// Faster ways to the pixels of decode_with_stb, for the usual kinds of file. They return false for any other
// and for any fault, perhaps after some rows, so that stb_image alone refuses files and says why.
bool try_decode_png(std::string_view bytes, const imaging::Kernels& kernels, RowSink& sink);
bool try_decode_jpeg(std::string_view bytes, const imaging::Kernels& kernels, RowSink& sink);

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

// Whether decode_with_stb goes on past the header of a file that states this size.
bool is_plausible_size(ImageSize size, size_t file_size);

// Throws unless both sides are between 1 and limits::kImageSide.
void check_image_size(int64_t width, int64_t height, const Location& where);

[[noreturn]] void fail_cut_off_image(const Location& where);

}  // namespace diorama
