#include "image/decode.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <utility>

#include "base/limits.h"
#include "base/math.h"
#include "image/codecs.h"

namespace diorama {
namespace {

using namespace std::string_view_literals;

bool is_radiance(std::string_view bytes) { return bytes.starts_with("#?"); }
bool is_exr(std::string_view bytes) { return bytes.starts_with("v/1\x01"); }
bool is_webp(std::string_view bytes) {
  return bytes.size() >= 12 && bytes.starts_with("RIFF") && bytes.substr(8, 4) == "WEBP";
}
bool is_tiff(std::string_view bytes) {  // "+" is BigTIFF
  return bytes.starts_with("II*\0"sv) || bytes.starts_with("MM\0*"sv) || bytes.starts_with("II+\0"sv) ||
         bytes.starts_with("MM\0+"sv);
}

void refuse_other_formats(std::string_view bytes, const Location& where) {
  constexpr std::array<std::pair<std::string_view, std::string_view>, 3> kSignatures = {
      {{"DDS ", "DDS"}, {"\xABKTX", "KTX"}, {"8BPS", "Photoshop"}}};
  if (bytes.empty()) fail_input(where, "the image file is empty");
  for (const auto& [signature, name] : kSignatures) {
    if (bytes.starts_with(signature)) {
      fail_input(where, fmt::format("{} images are not supported; convert it to PNG", name));
    }
  }
}

bool states_too_large_a_size(std::string_view head) {
  try {
    const ImageSize size = is_exr(head)        ? exr_size(head, {})
                           : is_radiance(head) ? radiance_size(head, {})
                                               : stb_size(head);
    return std::max(size.width, size.height) > limits::kImageSide;
  } catch (const Error&) {
    return false;  // the header may go on
  }
}

// To the nearest level. encode_texel's table is a level off now and then, and released pictures have these.
Image to_srgb(const HdrImage& linear) {
  std::array<float, 255> thresholds{};  // where each level gives way to the next
  for (size_t i = 0; i < thresholds.size(); ++i) thresholds[i] = math::srgb_to_linear((i + 0.5) / 255);
  const auto level = [&](float value) {
    return static_cast<uint8_t>(std::ranges::upper_bound(thresholds, value) - thresholds.begin());
  };
  Image image(linear.width, linear.height);
  std::ranges::transform(linear.pixels, image.pixels.begin(), [&](const glm::vec3& color) {
    return Rgba8{level(color.r), level(color.g), level(color.b), 255};
  });
  return image;
}

Image decode_whole(std::string_view bytes, const Location& where) {
  refuse_other_formats(bytes, where);
  if (is_hdr_image(bytes)) return to_srgb(decode_hdr_image(bytes, where));
  if (is_tiff(bytes)) return decode_tiff(bytes, where);
  return is_webp(bytes) ? decode_webp(bytes, where) : decode_with_stb(bytes, where);
}

}  // namespace

void check_image_size(int64_t width, int64_t height, const Location& where) {
  if (width < 1 || height < 1) fail_input(where, "the image has no pixels");
  if (std::max(width, height) > limits::kImageSide) {
    fail_input(where, fmt::format("the image is {}x{} pixels, and the limit is {} a side", width, height,
                                  limits::kImageSide));
  }
}

void fail_cut_off_image(const Location& where) { fail_input(where, "the image file is cut off"); }

Bytes read_image_file(FileAccess& files, const std::filesystem::path& file, const Location& named_at) {
  FileHead head = files.read_head(file, named_at);
  if (head.is_whole() || states_too_large_a_size(view(head.bytes))) return std::move(head.bytes);
  return files.read(file, named_at);
}

bool is_hdr_image(std::string_view bytes) { return is_radiance(bytes) || is_exr(bytes); }

void decode_image(std::string_view bytes, const Location& where, RowSink& sink) {
  const imaging::Kernels& kernels = imaging::fastest_kernels();
  if (!try_decode_png(bytes, kernels, sink) && !try_decode_jpeg(bytes, kernels, sink))
    sink.put_image(decode_whole(bytes, where));
}

Image decode_image(std::string_view bytes, const Location& where) {
  ImageSink sink;
  decode_image(bytes, where, sink);
  return std::move(sink.image);
}

HdrImage decode_hdr_image(std::string_view bytes, const Location& where) {
  if (!is_hdr_image(bytes)) fail_input(where, "it is neither a Radiance HDR nor an OpenEXR image");
  return is_exr(bytes) ? decode_exr(bytes, where) : decode_radiance(bytes, where);
}

}  // namespace diorama
