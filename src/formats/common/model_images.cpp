#include "formats/common/model_images.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/parallel.h"
#include "base/text.h"
#include "geometry/raw_mesh.h"
#include "image/decode.h"

namespace diorama {
namespace {

constexpr Rgba8 kWhiteTexel{255, 255, 255, 255};

uint8_t brightness(const Rgba8& pixel) { return (pixel.r + 2 * pixel.g + pixel.b + 2) / 4; }

template <class PixelAt>
Image make_image(int width, int height, const PixelAt& pixel_at) {
  Image image(width, height);
  for_blocks(height, kBlockSize / width + 1, [&](const Block& rows) {
    for (int y = static_cast<int>(rows.begin); y < static_cast<int>(rows.end); ++y) {
      for (int x = 0; x < width; ++x) image.at(x, y) = pixel_at(x, y);
    }
  });
  return image;
}

// Mixes two images pixel by pixel, stretching the smaller. A missing one is white.
template <class Mix>
Image combine(const Image* first, const Image* second, const Mix& mix) {
  const Image white(1, 1, kWhiteTexel);
  const Image& a = first != nullptr ? *first : white;
  const Image& b = second != nullptr ? *second : white;
  const int width = std::max(a.width, b.width);
  const int height = std::max(a.height, b.height);
  return make_image(width, height, [&](int x, int y) {
    const auto nearest = [&](const Image& image) {
      return image.at((2 * x + 1) * image.width / (2 * width), (2 * y + 1) * image.height / (2 * height));
    };
    return mix(nearest(a), nearest(b));
  });
}

// Normals mostly point out of the surface, which is blue. Heights are grey, or a colour texture reused.
bool looks_like_normals(const Image& image) {
  size_t votes = 0;
  size_t voters = 0;
  for (size_t i = 0; i < image.pixels.size(); i += image.pixels.size() / 4093 + 1) {
    const Rgba8& pixel = image.pixels[i];
    if (pixel.r == pixel.g && pixel.g == pixel.b) continue;  // the gaps of an atlas are often black
    const glm::vec3 normal = glm::vec3(pixel.r, pixel.g, pixel.b) / 127.5F - 1.0F;
    ++voters;
    votes += normal.z > 0 && std::abs(glm::length(normal) - 1) < 0.25F ? 1 : 0;
  }
  return votes * 4 > voters * 3;
}

Image normals_of_heights(const Image& heights) {
  constexpr double kDepth = 0.01;  // from black to white, as a share of the texture's side
  const int width = heights.width;
  const int height = heights.height;
  const auto at = [&](int x, int y) {
    return brightness(heights.at((x + width) % width, (y + height) % height));
  };
  return make_image(width, height, [&](int x, int y) {
    const glm::dvec2 fall(at(x - 1, y) - at(x + 1, y), at(x, y + 1) - at(x, y - 1));  // rows run down, v up
    const glm::dvec2 tilt = fall * glm::dvec2(width, height) * (kDepth / (2 * 255));
    const glm::u8vec3 levels(unit_or_zero(glm::dvec3(tilt, 1)) * 127.5F + 128.0F);
    return Rgba8{levels.x, levels.y, levels.z, 255};
  });
}

}  // namespace

SharedImage ModelImages::find(std::string_view written, const Location& named_at) {
  const std::filesystem::path folder = std::filesystem::path(named_at.file).parent_path();
  const auto [named, is_new] = by_name_.try_emplace({folder, std::string(written)});
  if (!is_new) return named->second;
  const auto file = context_.files.find(folder, written, named_at, context_.warnings);
  std::error_code ignored;
  if (!file || std::filesystem::is_directory(*file, ignored)) {  // exporters write "." for an empty slot
    warn(context_.warnings, named_at,
         fmt::format("the texture {} was not found; drawing without it", in_quotes(written)));
    return nullptr;
  }
  SharedImage& image = by_file_[*file];
  if (!image)
    image =
        std::make_shared<ImageSource>(ImageSource{.file = *file, .named_at = named_at, .required = false});
  return named->second = image;
}

void ModelImages::request_pixels(const SharedImage& image) {
  if (image && pixels_.try_emplace(image).second) requested_.push_back(image);
}

void ModelImages::decode_requested() {
  std::vector<std::string> failures(requested_.size());
  for_blocks(requested_.size(), 1, [&](const Block& block) {
    const SharedImage& image = requested_[block.index];
    const Bytes bytes = read_image_file(context_.files, image->file, image->named_at);
    try {
      pixels_.at(image) = decode_image(view(bytes), image->named_at);
    } catch (const Error& error) {
      failures[block.index] = error.diagnostics().front().message;
    }
  });
  for (size_t i = 0; i < failures.size(); ++i) {
    if (failures[i].empty()) continue;
    warn(context_.warnings, requested_[i]->named_at,
         fmt::format("{}: {}; drawing without it", in_quotes(requested_[i]->file.string()), failures[i]));
  }
  requested_.clear();
}

const Image* ModelImages::pixels_of(const SharedImage& image) const {
  const auto found = pixels_.find(image);
  return found == pixels_.end() || found->second.pixels.empty() ? nullptr : &found->second;
}

SharedImage ModelImages::if_readable(const SharedImage& image) const {
  return pixels_of(image) != nullptr ? image : nullptr;
}

template <class Compute>
SharedImage ModelImages::derive(Recipe recipe, const SharedImage& first, const SharedImage& second,
                                const Compute& compute) {
  SharedImage& image = derived_[{recipe, first, second}];
  if (!image) {
    const ImageSource& origin = *(first ? first : second);  // its file is what the result is listed as
    image = std::make_shared<ImageSource>(ImageSource{
        .pixels = compute(), .file = origin.file, .named_at = origin.named_at, .required = false});
  }
  return image;
}

SharedImage ModelImages::with_alpha(const SharedImage& color, const SharedImage& mask) {
  const Image* coverage = pixels_of(mask);
  if (coverage == nullptr) return nullptr;
  return derive(Recipe::alpha, color, mask, [&] {
    // A colour texture that is its own mask means its alpha, even if that is opaque all over.
    const bool by_alpha = color == mask || std::ranges::any_of(coverage->pixels, [](const Rgba8& pixel) {
                            return pixel.a < 255;
                          });
    return combine(pixels_of(color), coverage, [&](const Rgba8& rgb, const Rgba8& alpha) {
      return Rgba8{rgb.r, rgb.g, rgb.b, by_alpha ? alpha.a : brightness(alpha)};
    });
  });
}

SharedImage ModelImages::as_normal_map(const SharedImage& image) {
  const Image* pixels = pixels_of(image);
  if (pixels == nullptr) return nullptr;
  return derive(Recipe::normals, image, nullptr,
                [&] { return looks_like_normals(*pixels) ? *pixels : normals_of_heights(*pixels); });
}

SharedImage ModelImages::metallic_roughness(const SharedImage& metallic, const SharedImage& roughness) {
  if (!metallic && !roughness) return nullptr;
  // One image named for both is already packed as glTF packs them, and a grey one does not mind.
  return derive(Recipe::metallic_roughness, metallic, roughness, [&] {
    return combine(pixels_of(metallic), pixels_of(roughness), [](const Rgba8& metal, const Rgba8& rough) {
      return Rgba8{255, rough.g, metal.b, 255};
    });
  });
}

}  // namespace diorama
