#include <cstdlib>
#include <memory>
#include <string_view>
#include <vector>

#include "image/encode.h"

// The analyser sees declarations only: the library's own code is not ours to lint.
#ifndef __clang_analyzer__
#define TINYEXR_IMPLEMENTATION
#endif
#include <tinyexr.h>

namespace diorama {
namespace {

// `names` has one letter for each plane, in alphabetical order as the format demands.
Bytes write_exr(int width, int height, std::string_view names, std::vector<const float*> planes) {
  std::vector<EXRChannelInfo> channels(names.size());
  for (size_t i = 0; i < names.size(); ++i) channels[i].name[0] = names[i];
  std::vector<int> types(names.size(), TINYEXR_PIXELTYPE_FLOAT);

  EXRHeader header;
  InitEXRHeader(&header);
  header.num_channels = static_cast<int>(names.size());
  header.channels = channels.data();
  header.pixel_types = header.requested_pixel_types = types.data();
  header.compression_type = TINYEXR_COMPRESSIONTYPE_ZIP;

  EXRImage image;
  InitEXRImage(&image);
  image.width = width;
  image.height = height;
  image.num_channels = header.num_channels;
  image.images = reinterpret_cast<unsigned char**>(const_cast<float**>(planes.data()));

  unsigned char* memory = nullptr;
  const size_t size = SaveEXRImageToMemory(&image, &header, &memory, nullptr);
  const std::unique_ptr<unsigned char, decltype(&std::free)> owner(memory, std::free);
  if (size == 0) throw std::bad_alloc();
  return to_bytes({reinterpret_cast<const char*>(memory), size});
}

// In alphabetical order, the channels run backwards.
template <class Pixel>
Bytes write_color_exr(const Raster<Pixel>& color, std::string_view names) {
  const size_t count = color.pixels.size();
  Buffer<float> values(Pixel::length() * count);
  std::vector<const float*> planes;
  for (int channel = Pixel::length() - 1; channel >= 0; --channel) {
    planes.push_back(&values[channel * count]);
    for (size_t i = 0; i < count; ++i) values[channel * count + i] = color.pixels[i][channel];
  }
  return write_exr(color.width, color.height, names, planes);
}

}  // namespace

Bytes encode_exr(const Raster<float>& grey) {
  return write_exr(grey.width, grey.height, "Y", {grey.pixels.data()});
}

Bytes encode_exr(const Raster<glm::vec3>& color) { return write_color_exr(color, "BGR"); }

Bytes encode_exr(const Raster<glm::vec4>& color) { return write_color_exr(color, "ABGR"); }

}  // namespace diorama
