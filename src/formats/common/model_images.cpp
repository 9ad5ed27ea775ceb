#include "formats/common/model_images.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/limits.h"
#include "base/parallel.h"
#include "base/text.h"
#include "geometry/raw_mesh.h"
#include "image/decode.h"
#include "model/source_pixels.h"
#include "model/udim.h"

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

// Of two images that are combined, the one whose file and UDIM tiles the result has.
const ImageSource& leading(const SharedImage& first, const SharedImage& second) {
  return *(first && (!second || second->tiles.empty() || !first->tiles.empty()) ? first : second);
}

// The pixels of `source`, repeated or cropped to the UDIM tiles of `leader`. `storage` may hold them.
const Image* on_tiles_of(const ImageSource& leader, const SharedImage& source, const Image* pixels,
                         Image& storage) {
  const TileRange to = tile_range(leader);
  const TileRange from = pixels != nullptr ? tile_range(*source) : to;
  if (from == to) return pixels;
  const glm::ivec2 own(pixels->width, pixels->height);
  const glm::ivec2 size = glm::min(own / from.count * to.count, limits::kImageSide);
  storage = make_image(size.x, size.y, [&](int x, int y) {
    const glm::dvec2 share = (glm::dvec2(x, size.y - 1 - y) + 0.5) / glm::dvec2(size);
    const glm::dvec2 uv = glm::dvec2(to.first - from.first) + share * glm::dvec2(to.count);
    const glm::ivec2 at =
        glm::min(glm::ivec2(glm::fract(uv / glm::dvec2(from.count)) * glm::dvec2(own)), own - 1);
    return pixels->at(at.x, own.y - 1 - at.y);
  });
  return &storage;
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

Image normals_of_heights(const Image& heights, const glm::dvec2& tiles) {
  constexpr double kDepth = 0.01;  // from black to white, as a share of a tile's side
  const int width = heights.width;
  const int height = heights.height;
  const auto at = [&](int x, int y) {
    return brightness(heights.at((x + width) % width, (y + height) % height));
  };
  return make_image(width, height, [&](int x, int y) {
    const glm::dvec2 fall(at(x - 1, y) - at(x + 1, y), at(x, y + 1) - at(x, y - 1));  // rows run down, v up
    const glm::dvec2 tilt = fall * (glm::dvec2(width, height) / tiles) * (kDepth / (2 * 255));
    const glm::u8vec3 levels(unit_or_zero(glm::dvec3(tilt, 1)) * 127.5F + 128.0F);
    return Rgba8{levels.x, levels.y, levels.z, 255};
  });
}

}  // namespace

std::optional<std::filesystem::path> ModelImages::find_file(std::string_view written,
                                                            const Location& named_at) {
  const std::filesystem::path folder = std::filesystem::path(named_at.file).parent_path();
  FileAccess& files = context_.files;
  std::optional<std::filesystem::path> file = files.find(folder, written, named_at, context_.warnings);
  if (std::error_code ignored; files.is_on_disk())  // exporters write "." for an empty slot
    return file && std::filesystem::is_directory(*file, ignored) ? std::nullopt : file;
  // Model sites convert the textures in their archives, and leave the model as it was.
  for (size_t i = 0; !file && i < kImageExtensions.size(); ++i) {
    const std::string other = std::filesystem::path(written).replace_extension(kImageExtensions[i]);
    Diagnostics ignored;
    file = files.find(folder, other, named_at, ignored);
    if (!file) continue;
    warn(context_.warnings, named_at,
         fmt::format("{} was not found; using {}", in_quotes(written), in_quotes(file->native())));
  }
  return file;
}

SharedImage ModelImages::image_in(const std::filesystem::path& file, const Location& named_at) {
  const auto [known, is_new] = by_file_.try_emplace(file);
  if (!is_new) return known->second;
  ImageSource image{.file = file, .named_at = named_at, .required = false};
  if (!context_.files.is_on_disk()) {
    image.encoded = context_.files.read(file, named_at);
    if (image.encoded.empty()) {
      warn(context_.warnings, named_at,
           fmt::format("{} is empty; drawing without it", in_quotes(file.native())));
      return nullptr;
    }
  }
  return known->second = std::make_shared<ImageSource>(std::move(image));
}

SharedImage ModelImages::find(std::string_view written, const Location& named_at) {
  const std::filesystem::path folder = std::filesystem::path(named_at.file).parent_path();
  const auto [named, is_new] = by_name_.try_emplace({folder, std::string(written)});
  if (!is_new) return named->second;
  if (has_udim_token(written)) {
    if (const auto tiled = find_udim_image(context_.files, folder, written, named_at, context_.warnings)) {
      tiled->required = false;
      return named->second = tiled;
    }
  }
  if (const auto file = find_file(written, named_at)) return named->second = image_in(*file, named_at);
  warn(context_.warnings, named_at,
       fmt::format("the texture {} was not found; drawing without it", in_quotes(written)));
  return nullptr;
}

void ModelImages::add(std::string_view written, const Location& named_at, SharedImage image) {
  by_name_[{std::filesystem::path(named_at.file).parent_path(), std::string(written)}] = std::move(image);
}

void ModelImages::request_pixels(const SharedImage& image) {
  if (image && pixels_.try_emplace(image, image->pixels).second && image->pixels.width == 0)
    requested_.push_back(image);
}

void ModelImages::decode_requested() {
  std::vector<std::string> failures(requested_.size());
  for_blocks(requested_.size(), 1, [&](const Block& block) {
    const SharedImage& image = requested_[block.index];
    ImageSink sink;
    if (const Diagnostics damage = decode_source(*image, context_.files, sink); !damage.empty()) {
      failures[block.index] = damage.front().message;
    } else {
      pixels_.at(image) = std::move(sink.image);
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
    const ImageSource& leader = leading(first, second);
    ImageSource derived{.file = leader.file, .named_at = leader.named_at, .required = false};
    Image storage;
    derived.pixels = compute(on_tiles_of(leader, first, pixels_of(first), storage),
                             on_tiles_of(leader, second, pixels_of(second), storage));
    for (const ImageTile& tile : leader.tiles) derived.tiles.push_back({tile.number});
    image = std::make_shared<ImageSource>(std::move(derived));
  }
  return image;
}

SharedImage ModelImages::with_alpha(const SharedImage& color, const SharedImage& mask) {
  if (pixels_of(mask) == nullptr) return nullptr;
  return derive(Recipe::alpha, color, mask, [&](const Image* colors, const Image* coverage) {
    // A colour texture that is its own mask means its alpha, even if that is opaque all over.
    const bool by_alpha = color == mask || std::ranges::any_of(coverage->pixels, [](const Rgba8& pixel) {
                            return pixel.a < 255;
                          });
    return combine(colors, coverage, [&](const Rgba8& rgb, const Rgba8& alpha) {
      return Rgba8{rgb.r, rgb.g, rgb.b, by_alpha ? alpha.a : brightness(alpha)};
    });
  });
}

SharedImage ModelImages::as_normal_map(const SharedImage& image) {
  if (pixels_of(image) == nullptr) return nullptr;
  return derive(Recipe::normals, image, nullptr, [&](const Image* pixels, const Image* /*none*/) {
    return looks_like_normals(*pixels) ? *pixels : normals_of_heights(*pixels, tile_range(*image).count);
  });
}

SharedImage ModelImages::metallic_roughness(const SharedImage& metallic, const SharedImage& roughness) {
  if (!metallic && !roughness) return nullptr;
  // One image named for both is already packed as glTF packs them, and a grey one does not mind.
  return derive(Recipe::metallic_roughness, metallic, roughness,
                [&](const Image* metals, const Image* roughs) {
                  return combine(metals, roughs, [](const Rgba8& metal, const Rgba8& rough) {
                    return Rgba8{255, rough.g, metal.b, 255};
                  });
                });
}

}  // namespace diorama
