// UDIM textures: an image file for each unit square of texture space. The tiles are laid into one atlas
// as they lie in that space, so backends see an ordinary texture, and a triangle may span tiles.
#pragma once

#include <optional>
#include <string_view>

#include "geometry/mesh.h"
#include "model/material.h"

namespace diorama {

// Whether a name holds <UDIM> or <UVTILE>, in any letter case.
bool has_udim_token(std::string_view written);

// The tiles from 1001 to 1100 that FileAccess::find finds for such a name, or null if there is none.
std::shared_ptr<ImageSource> find_udim_image(FileAccess& files, const std::filesystem::path& folder,
                                             std::string_view written, const Location& named_at,
                                             Diagnostics& warnings);

// The unit squares that an image covers. One with no tiles covers the first.
struct TileRange {
  glm::ivec2 first{0}, count{1};

  bool operator==(const TileRange&) const = default;
};

TileRange tile_range(const ImageSource& image);

// Every tile takes the size of the largest, as far as limits::kImageSide allows. Throws like decode_image.
Image decode_udim_atlas(const ImageSource& image, FileAccess& files);

// The map that reads the atlas where `map` would read the tiles. A map with no tiles stays as it is.
TextureMap over_atlas(TextureMap map);

// The number of a tile that the mesh needs and the map lacks.
std::optional<int> missing_tile(const Mesh& mesh, const Material& material, const TextureMap& map);

}  // namespace diorama
