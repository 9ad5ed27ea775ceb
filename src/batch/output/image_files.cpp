#include "batch/output/image_files.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

#include <algorithm>

#include "batch/output/output_file.h"
#include "image/encode.h"
#include "image/small_png.h"

namespace diorama {
namespace {

template <class Pixel>
uint64_t hash_of(const Raster<Pixel>& image) {
  return XXH3_64bits(image.pixels.data(), image.pixels.size() * sizeof(Pixel));
}

RadianceImage over_background(RadianceImage radiance, const shader::SceneBlock& scene) {
  if (scene.background.w == 0) return radiance;
  for (int y = 0; y < radiance.height; ++y) {
    const float down = static_cast<float>(y) / static_cast<float>(std::max(radiance.height - 1, 1));
    const glm::vec3 background = scene.background + scene.background_change * down;
    for (glm::vec4& pixel : radiance.row(y)) pixel = {glm::vec3(pixel) + background * (1 - pixel.w), 1};
  }
  return radiance;
}

Bytes data_png(const Image& image, Compression compression) {
  return compression == Compression::small ? encode_small_png(image, false) : encode_data_png(image);
}

Bytes data_png(const Raster<uint16_t>& grey, Compression compression) {
  return compression == Compression::small ? encode_small_png(grey) : encode_data_png(grey);
}

}  // namespace

Passes passes_for(const Outputs& outputs, const OutputOptions& options) {
  Passes passes{.radiance = outputs.format == ImageFormat::exr, .parts = options.ids_by == IdsBy::part};
  passes.colors = !passes.radiance || !options.contact_sheet.empty();
  for (const AovOutput& output : outputs.aovs)
    (output.aov == Aov::albedo ? passes.albedo : passes.aovs) = true;
  return passes;
}

Bytes encode_color_png(const Image& image, Compression compression) {
  return compression == Compression::small ? encode_small_png(image, true) : encode_png(image);
}

Bytes encode_color(const RenderedImage& rendered, const Outputs& outputs, const OutputOptions& options,
                   WrittenImage& written) {
  if (outputs.format == ImageFormat::exr) {
    const RadianceImage linear = over_background(rendered.radiance, rendered.frame.scene);
    if (options.hash) written.hash = hash_of(linear);
    return encode_exr(linear);
  }
  const Image& image = rendered.image;
  if (options.hash) written.hash = hash_of(image);
  if (outputs.format == ImageFormat::raw || outputs.destination == Destination::video) return {};
  if (outputs.format == ImageFormat::jpg) return encode_jpeg(image, options.quality.value_or(kJpegQuality));
  if (outputs.format == ImageFormat::webp) return encode_webp(image, options.quality.value_or(kWebpQuality));
  return encode_color_png(image, options.compression);
}

void write_aov(const AovOutput& output, const RenderedImage& rendered, const OutputOptions& options,
               WrittenImage& written) {
  const std::string path = output.pattern.path(rendered.input, rendered.key);
  const AovImage& aovs = rendered.aovs;
  const Compression compression = options.compression;
  Bytes bytes;
  switch (output.aov) {
    case Aov::depth: {
      const DepthRange range = depth_range(aovs);
      bytes = output.exr ? encode_exr(depths(aovs)) : data_png(depth_levels(aovs, range), compression);
      written.depth = path;
      written.depth_range = range;
      break;
    }
    case Aov::normals:
      bytes = output.exr ? encode_exr(normals(aovs)) : data_png(normal_levels(aovs), compression);
      written.normals = path;
      break;
    case Aov::ids: {
      IdLegend legend = id_legend(rendered.prepared, options.ids_by.value_or(IdsBy::mesh));
      bytes = data_png(id_colors(aovs, legend.ids), compression);
      written.ids = path;
      written.legend = std::move(legend.entries);
      break;
    }
    case Aov::albedo: {
      const bool is_srgb = rendered.frame.features.srgb_output;
      bytes = output.exr ? encode_exr(albedos(rendered.albedo))
                         : encode_color_png(albedo_levels(rendered.albedo, is_srgb), compression);
      written.albedo = path;
      break;
    }
  }
  write_file(path, view(bytes));
}

}  // namespace diorama
