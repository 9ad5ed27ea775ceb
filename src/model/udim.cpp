#include "model/udim.h"

#include <fmt/core.h>

#include <algorithm>
#include <bitset>

#include "base/limits.h"
#include "base/parallel.h"
#include "base/text.h"
#include "image/decode.h"
#include "image/resize.h"

namespace diorama {
namespace {

constexpr int kFirstTile = 1001;
constexpr int kTileColumns = 10;
constexpr int kTileRows = 10;
constexpr std::string_view kUdimToken = "<udim>";
constexpr std::string_view kUvTileToken = "<uvtile>";

glm::ivec2 square_of(int tile) {
  return {(tile - kFirstTile) % kTileColumns, (tile - kFirstTile) / kTileColumns};
}

std::string name_of_tile(std::string written, int tile) {
  const std::string lower = to_lower(written);
  if (const size_t at = lower.find(kUdimToken); at != std::string::npos)
    return written.replace(at, kUdimToken.size(), std::to_string(tile));
  const glm::ivec2 square = square_of(tile) + 1;
  return written.replace(lower.find(kUvTileToken), kUvTileToken.size(),
                         fmt::format("u{}_v{}", square.x, square.y));
}

Image decode_tile(const ImageTile& tile, const Location& named_at, FileAccess& files) {
  const Location where{tile.file.string()};
  if (tile.encoded) return decode_image(view(*tile.encoded), where);
  return decode_image(view(read_image_file(files, tile.file, named_at)), where);
}

}  // namespace

bool has_udim_token(std::string_view written) {
  if (written.find('<') == std::string_view::npos) return false;
  const std::string lower = to_lower(written);
  return lower.find(kUdimToken) != std::string::npos || lower.find(kUvTileToken) != std::string::npos;
}

std::shared_ptr<ImageSource> find_udim_image(FileAccess& files, const std::filesystem::path& folder,
                                             std::string_view written, const Location& named_at,
                                             Diagnostics& warnings) {
  ImageSource image{.file = folder / written, .named_at = named_at};
  for (int number = kFirstTile; number < kFirstTile + kTileColumns * kTileRows; ++number) {
    Diagnostics repeated;  // tiles that have moved have moved together
    const auto file = files.find(folder, name_of_tile(std::string(written), number), named_at,
                                 image.tiles.empty() ? warnings : repeated);
    if (!file) continue;
    image.tiles.push_back({number, *file});
    if (!files.is_on_disk()) image.tiles.back().encoded = files.read(*file, named_at);
  }
  return image.tiles.empty() ? nullptr : std::make_shared<ImageSource>(std::move(image));
}

TileRange tile_range(const ImageSource& image) {
  if (image.tiles.empty()) return {};
  glm::ivec2 first = square_of(image.tiles[0].number);
  glm::ivec2 last = first;
  for (const ImageTile& tile : image.tiles) {
    first = glm::min(first, square_of(tile.number));
    last = glm::max(last, square_of(tile.number));
  }
  return {first, last - first + 1};
}

Image decode_udim_atlas(const ImageSource& image, FileAccess& files) {
  constexpr int kLeastSide = 512;  // the filter blends neighbours across one texel, which must not be seen
  constexpr Rgba8 kNoTile{231, 231, 231, 255};  // the plain material's grey
  std::vector<Image> tiles(image.tiles.size());
  for_blocks(tiles.size(), 1, [&](const Block& block) {
    tiles[block.index] = decode_tile(image.tiles[block.index], image.named_at, files);
  });
  const TileRange range = tile_range(image);
  glm::ivec2 size(tiles.size() > 1 ? kLeastSide : 1);
  for (const Image& tile : tiles) size = glm::max(size, {tile.width, tile.height});
  size = glm::min(size, limits::kImageSide / range.count);

  Image atlas(size.x * range.count.x, size.y * range.count.y, kNoTile);
  for (size_t i = 0; i < tiles.size(); ++i) {
    const Image tile = resized(std::move(tiles[i]), size.x, size.y);
    const glm::ivec2 square = square_of(image.tiles[i].number) - range.first;
    const int top = (range.count.y - 1 - square.y) * size.y;
    for (int y = 0; y < size.y; ++y) std::ranges::copy(tile.row(y), &atlas.at(square.x * size.x, top + y));
  }
  return atlas;
}

TextureMap over_atlas(TextureMap map) {
  if (map.image->tiles.empty()) return map;
  const TileRange range = tile_range(*map.image);
  const glm::dvec2 scale = 1.0 / glm::dvec2(range.count);
  const glm::dmat3 to_atlas{{scale.x, 0, 0}, {0, scale.y, 0}, {-scale * glm::dvec2(range.first), 1}};
  map.uv_transform = to_atlas * map.uv_transform;
  map.wrap_u = map.wrap_v = Wrap::clamp;
  return map;
}

std::optional<int> missing_tile(const Mesh& mesh, const Material& material, const TextureMap& map) {
  if (!map.image || map.image->tiles.empty() || !mesh.has_uvs) return std::nullopt;
  std::bitset<size_t{kTileColumns} * kTileRows> is_there;
  for (const ImageTile& tile : map.image->tiles) is_there.set(tile.number - kFirstTile);
  const bool second = map.second_uvs && !mesh.second_uvs.empty();
  const size_t corners = corners_of(mesh.primitive);
  for (size_t first = 0; first < mesh.indices.size(); first += corners) {
    glm::dvec2 sum(0);
    for (const uint32_t index : std::span(mesh.indices).subspan(first, corners))
      sum += second ? mesh.second_uvs[index] : mesh.vertices[index].uv;
    const glm::dvec2 middle = sum / static_cast<double>(corners) * material.uv_scale + material.uv_offset;
    const glm::dvec2 uv = map.uv_transform * glm::dvec3(middle, 1);
    const glm::dvec2 square = glm::floor(uv);
    const bool is_on_border = uv.x == square.x || uv.y == square.y;
    if (is_on_border || !(uv.x > 0 && uv.x < kTileColumns && uv.y > 0 && uv.y < kTileRows)) continue;
    const int index = static_cast<int>(square.x + square.y * kTileColumns);
    if (!is_there[index]) return kFirstTile + index;
  }
  return std::nullopt;
}

}  // namespace diorama
