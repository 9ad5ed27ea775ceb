// From a drawn image to the bytes of its files.
#pragma once

#include <optional>
#include <string>

#include "batch/output/aov_images.h"
#include "batch/output/outputs.h"
#include "batch/pipeline.h"

namespace diorama {

// What became of one image.
struct WrittenImage {
  std::string path{};
  std::string depth{}, normals{}, ids{}, albedo{};  // paths; empty if not asked for
  std::optional<DepthRange> depth_range{};
  std::vector<IdLegend::Entry> legend{};
  uint64_t hash = 0;  // XXH3 of the pixels, if asked for
  double write_ms = 0;
};

// What a renderer has to draw for these outputs.
Passes passes_for(const Outputs& outputs, const OutputOptions& options);

Bytes encode_color_png(const Image& image, Compression compression);

// Empty for raw pixels and for a video, which take the image as it is. Fills in the hash.
Bytes encode_color(const RenderedImage& rendered, const Outputs& outputs, const OutputOptions& options,
                   WrittenImage& written);

void write_aov(const AovOutput& output, const RenderedImage& rendered, const OutputOptions& options,
               WrittenImage& written);

}  // namespace diorama
