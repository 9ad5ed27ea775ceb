#include <webp/encode.h>

#include <memory>

#include "base/contract.h"
#include "image/encode.h"

namespace diorama {

static_assert(kLongestWebpSide == WEBP_MAX_DIMENSION);

Bytes encode_webp(const Image& image, int quality) {
  DIORAMA_ASSERT(image.width <= kLongestWebpSide && image.height <= kLongestWebpSide);
  constexpr float kLosslessEffort = 50;
  WebPConfig config;
  WebPPicture picture;
  if (!WebPConfigInit(&config) || !WebPPictureInit(&picture))
    throw internal_error({}, "libwebp is not the version that was built against");
  config.lossless = quality == 100;
  config.quality = config.lossless ? kLosslessEffort : static_cast<float>(quality);
  config.exact = config.lossless;
  config.use_sharp_yuv = 1;  // keeps colour from bleeding across a render's hard edges
  config.partition_limit = image.pixels.size() > size_t{1} << 25 ? 100 : 0;  // its header holds 512 KB

  WebPMemoryWriter writer;
  WebPMemoryWriterInit(&writer);
  const std::unique_ptr<WebPMemoryWriter, void (*)(WebPMemoryWriter*)> written(&writer,
                                                                               WebPMemoryWriterClear);
  const std::unique_ptr<WebPPicture, void (*)(WebPPicture*)> imported(&picture, WebPPictureFree);
  picture.use_argb = 1;
  picture.width = image.width;
  picture.height = image.height;
  picture.writer = WebPMemoryWrite;
  picture.custom_ptr = &writer;
  if (!WebPPictureImportRGBA(&picture, &image.pixels.data()->r,
                             image.width * static_cast<int>(sizeof(Rgba8))))
    throw std::bad_alloc();
  if (WebPEncode(&config, &picture))
    return to_bytes({reinterpret_cast<const char*>(writer.mem), writer.size});
  if (picture.error_code <= VP8_ENC_ERROR_BITSTREAM_OUT_OF_MEMORY) throw std::bad_alloc();
  throw Error(Fault::output, {},
              "the image has more detail than a WebP file holds; lower --quality, or write a PNG");
}

}  // namespace diorama
