// Decoding image files of every format that is read.
#pragma once

#include <array>
#include <string_view>

#include "base/error.h"
#include "base/files.h"
#include "image/image.h"
#include "image/row_sink.h"

// Formats are recognised by content. Both decoders are thread-safe, and throw an input error at
// `where` for an unknown format, a damaged file or a side past limits::kImageSide.
namespace diorama {

// Of every format that decode_image reads, for finding images in a folder.
constexpr std::array<std::string_view, 11> kImageExtensions{".png",  ".jpg", ".jpeg", ".bmp", ".tga", ".gif",
                                                            ".webp", ".exr", ".hdr",  ".tif", ".tiff"};

// Reads a file for the decoders. If its header states a size that they will refuse, it reads no further.
Bytes read_image_file(FileAccess& files, const std::filesystem::path& file, const Location& named_at);

// Whether the bytes are a Radiance HDR or an OpenEXR file.
bool is_hdr_image(std::string_view bytes);

// PNG, JPEG, TGA, BMP, GIF, WebP or TIFF. HDR formats are clamped and encoded as sRGB.
Image decode_image(std::string_view bytes, const Location& where);

// The same, row by row.
void decode_image(std::string_view bytes, const Location& where, RowSink& sink);

// Radiance HDR or OpenEXR.
HdrImage decode_hdr_image(std::string_view bytes, const Location& where);

}  // namespace diorama
