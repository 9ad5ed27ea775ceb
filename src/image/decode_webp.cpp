#include <webp/decode.h>

#include "image/codecs.h"

namespace diorama {

Image decode_webp(std::string_view bytes, const Location& where) {
  const auto* data = reinterpret_cast<const uint8_t*>(bytes.data());
  WebPBitstreamFeatures features{};
  const VP8StatusCode status = WebPGetFeatures(data, bytes.size(), &features);
  if (status == VP8_STATUS_NOT_ENOUGH_DATA) fail_cut_off_image(where);
  if (status != VP8_STATUS_OK) fail_input(where, "the WebP image's header is damaged");
  if (features.has_animation != 0) fail_input(where, "animated WebP images are not supported");
  check_image_size(features.width, features.height, where);

  Image image(features.width, features.height);
  if (WebPDecodeRGBAInto(data, bytes.size(), &image.pixels.data()->r, image.pixels.size() * sizeof(Rgba8),
                         image.width * static_cast<int>(sizeof(Rgba8))) == nullptr) {
    fail_input(where, "the WebP image is damaged or cut off");
  }
  return image;
}

}  // namespace diorama
