#include "assets/environment/environment_map.h"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <cmath>

#include "assets/environment/prefilter.h"
#include "assets/environment/sphere_grid.h"
#include "base/contract.h"
#include "base/limits.h"
#include "base/parallel.h"
#include "frame/view.h"
#include "image/texel_rows.h"

namespace diorama {
namespace {

using Faces = std::vector<Texels>;

constexpr int kLevelGap = 4;                 // room for two borders, and for rounding
constexpr int kPrefilterSourceWidth = 1024;  // of the image that is prefiltered; a cube's face has an eighth

Texels encoded(const HdrImage& image, float scale) {
  Texels texels(image.width, image.height);
  for_blocks(image.pixels.size(), kBlockSize, [&](const Block& block) {
    encode_radiances({&image.pixels[block.begin], block.end - block.begin}, scale,
                     &texels.pixels[block.begin]);
  });
  return texels;
}

uint32_t nearest_cube_texel(const Faces& faces, const glm::dvec3& direction) {
  const glm::dvec3 size = glm::abs(direction);
  const int axis = size.x >= std::max(size.y, size.z) ? 0 : size.y >= size.z ? 1 : 2;
  const int face = 2 * axis + (direction[axis] < 0 ? 1 : 0);
  const glm::dvec3 local = direction * cube_face_axes(face);
  const int side = faces[face].width;
  const glm::ivec2 at((glm::dvec2(local) / local.z + 1.0) * (side / 2.0));
  return faces[face].at(std::min(at.x, side - 1), std::min(at.y, side - 1));
}

// What lies one texel outside a face: the next face, the far side of the image, or across the pole.
uint32_t border_texel(const Faces& faces, int face, int x, int y) {
  const Texels& image = faces[face];
  if (faces.size() > 1) {
    const glm::dvec2 at = (glm::dvec2(x, y) + 0.5) * (2.0 / image.width) - 1.0;
    return nearest_cube_texel(faces, cube_face_axes(face) * glm::dvec3(at, 1));
  }
  const int row = std::clamp(y, 0, image.height - 1);
  return image.at((x + image.width + (row == y ? 0 : image.width / 2)) % image.width, row);
}

void copy_with_borders(const Faces& faces, const glm::ivec2& corner, Texels& table) {
  for (int face = 0; face < static_cast<int>(faces.size()); ++face) {
    const Texels& image = faces[face];
    const glm::ivec2 origin =
        corner + 1 + glm::ivec2(face / 2 * (image.width + 2), face % 2 * (image.height + 2));
    for (int y = -1; y <= image.height; ++y) {
      const bool is_inside = y >= 0 && y < image.height;
      if (is_inside) std::ranges::copy(image.row(y), &table.at(origin.x, origin.y + y));
      for (int x = -1; x <= image.width; x += is_inside ? image.width + 1 : 1) {
        table.at(origin.x + x, origin.y + y) = border_texel(faces, face, x, y);
      }
    }
  }
}

void halve_all(Faces& faces, Encoding encoding) {
  for (Texels& face : faces) face = halve(face, encoding);
}

glm::ivec2 cells_of(const Faces& faces) { return faces.size() > 1 ? glm::ivec2(3, 2) : glm::ivec2(1); }

glm::ivec2 table_size(const Faces& faces) {
  const Texels& image = faces.front();
  const int width = image.width + kLevelGap * level_count(image.width, image.height);
  return cells_of(faces) * glm::ivec2(width, image.height + level_side(image.height, 1) + 4);
}

// The shaders' sky_level finds a level at the same place.
glm::ivec2 level_corner(const Faces& faces, const glm::ivec2& size, int level) {
  if (level == 0) return {0, 0};
  const int before = static_cast<int>(size.x * (1 - std::ldexp(2.0, -level))) + kLevelGap * (level - 1);
  return cells_of(faces) * glm::ivec2(before, size.y + 2);
}

HdrImage latitude_longitude(const Faces& faces, Encoding encoding) {
  const bool is_cube = faces.size() > 1;
  HdrImage image(is_cube ? kPrefilterSourceWidth : faces[0].width,
                 is_cube ? kPrefilterSourceWidth / 2 : faces[0].height);
  const SphereGrid grid(image.width, image.height);
  tbb::parallel_for(0, image.height, [&](int y) {
    for (int x = 0; x < image.width; ++x) {
      const uint32_t texel = is_cube ? nearest_cube_texel(faces, grid.direction(x, y)) : faces[0].at(x, y);
      image.at(x, y) = decode_texel(texel, encoding);
    }
  });
  return image;
}

Texture prefiltered_table(const HdrImage& environment, bool is_soft) {
  const glm::ivec2 size(shader::kPrefilteredWidest + 2,
                        (shader::kSpecularLevels + 1) * shader::kPrefilteredPitch);
  if (environment.pixels.size() == 1) {
    const uint32_t uniform = encode_texel({environment.at(0, 0), 1}, Encoding::rgb9e5);
    return make_single_level(Texels(size.x, size.y, uniform), Encoding::rgb9e5);
  }
  Texels table(size.x, size.y, 0);
  int top = 0;
  for (const HdrImage& level : prefilter(environment, is_soft)) {
    copy_with_borders({encoded(level, 1)}, {0, top}, table);
    top += shader::kPrefilteredPitch;
  }
  return make_single_level(std::move(table), Encoding::rgb9e5);
}

}  // namespace

EnvironmentImages environment_images(const std::vector<HdrImage>& faces) {
  glm::vec3 peak(0);
  for (const HdrImage& face : faces) {
    for (const glm::vec3& radiance : face.pixels) peak = glm::max(peak, radiance);
  }
  // The limit keeps a few wild texels from costing all the others their precision.
  constexpr double kHighestGain = 1024;
  EnvironmentImages images{.encoding = Encoding::rgb9e5};
  while (largest_component(peak) > kLargestRgb9e5 * images.gain && images.gain < kHighestGain) {
    images.gain *= 2;
  }
  for (const HdrImage& face : faces)
    images.faces.push_back(encoded(face, static_cast<float>(1 / images.gain)));
  return images;
}

EnvironmentMap make_environment_map(EnvironmentImages images, bool with_prefiltered) {
  DIORAMA_ASSERT(images.faces.size() == 1 || images.faces.size() == 6);
  Faces& faces = images.faces;
  while (largest_component(table_size(faces)) > limits::kImageSide) halve_all(faces, images.encoding);
  EnvironmentMap sky{
      .is_cube = faces.size() > 1, .size = {faces[0].width, faces[0].height}, .gain = images.gain};
  sky.levels = level_count(sky.size.x, sky.size.y);

  Texels table(table_size(faces).x, table_size(faces).y, 0);
  for (int level = 0; level < sky.levels; ++level) {
    copy_with_borders(faces, level_corner(faces, sky.size, level), table);
    if (with_prefiltered && !sky.prefiltered &&
        faces[0].width <= kPrefilterSourceWidth / (sky.is_cube ? 8 : 1)) {
      sky.prefiltered = std::make_shared<const Texture>(
          prefiltered_table(latitude_longitude(faces, images.encoding), images.is_soft));
    }
    halve_all(faces, images.encoding);
  }
  sky.sharp = std::make_shared<const Texture>(make_single_level(std::move(table), images.encoding));
  return sky;
}

}  // namespace diorama
