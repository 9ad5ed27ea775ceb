#include "occlusion/brick_atlas.h"

#include <algorithm>
#include <bit>

#include "base/parallel.h"
#include "base/wide_vectors.h"

namespace diorama {
namespace {

using shader::kBrickSide;
using shader::kOcclusionWidth;

constexpr int kNodeSide = kBrickSide + 1;
constexpr int kBrickWidth = kNodeSide * kNodeSide;
constexpr int kBricksAcross = kOcclusionWidth / kBrickWidth;
constexpr size_t kBricksInTask = 64;

// Sides that look one way disagree where one is buried or inside a wall. That one is dark and never seen,
// so the brighter counts for more, and so does a front.
constexpr float kDarkWeight = 0.007f;
constexpr float kBackWeight = 0.3f;
constexpr float kRidge = 0.002f;  // keeps the fit tame where all normals are alike

// The weighted sums of the normal equations of open = level + dot(slope, normal).
struct Moments {
  glm::vec4 first{0};     // normal, 1
  glm::vec4 squares{0};   // xx, yy, zz, and the weight of `lost`
  glm::vec4 products{0};  // xy, yz, zx, and the area
  glm::vec4 open{0};      // times (normal, 1)
  glm::vec4 contrast{0};  // half the difference between the two sides, times the normal: the fit's prior
  glm::vec4 lost{0};

  Moments(const Surfel& surfel, const Exposure& sides) {
    const glm::vec3& n = surfel.normal;
    const float area = std::min(surfel.area, 1.0f);
    for (int side = 0; side < 2; ++side) {
      const float share = sides[side].open;
      const float weight = area * (kDarkWeight + share * share * share * (side == 0 ? 1 : kBackWeight));
      const glm::vec4 basis(side == 0 ? n : -n, 1);
      first += basis * weight;
      open += basis * (weight * share);
      squares.w += area * share * (1 - share);
      lost += glm::vec4(sides[side].lost * (area * share), 0);
    }
    squares = {n * n * first.w, squares.w};
    products = {n * glm::vec3(n.y, n.z, n.x) * first.w, area};
    contrast = {n * (area * (sides[0].open - sides[1].open) / 2), 0};
  }
};

// The same numbers, for one loop that a compiler vectorises.
using FlatMoments = std::array<float, sizeof(Moments) / sizeof(float)>;

// Signed values are stored about 128, so that 0 is exact.
glm::ivec3 to_signed_bytes(const glm::vec3& value) {
  return glm::clamp(value, -1.0f, 1.0f) * 127.0f + 128.5f;
}

uint32_t texel_of(const glm::uvec3& color, uint32_t alpha) {
  return color.x | color.y << 8 | color.z << 16 | alpha << 24;
}

// The level is fitted last, so that it makes up for the slope's rounding.
std::array<uint32_t, 2> fitted_texels(const Moments& sums) {
  const float scale = 1 / sums.first.w;
  const glm::vec3 normal = glm::vec3(sums.first) * scale;
  const float open = sums.open.w * scale;
  const glm::vec3 diagonal = glm::vec3(sums.squares) * scale - normal * normal + kRidge;
  const glm::vec3 off = glm::vec3(sums.products) * scale - normal * glm::vec3(normal.y, normal.z, normal.x);
  const glm::vec3 prior = glm::vec3(sums.contrast) * (kRidge / sums.products.w);
  const glm::vec3 wanted = glm::vec3(sums.open) * scale - normal * open + prior;
  // Cramer's rule, for the symmetric covariance of the normals.
  const glm::vec3 x(diagonal.x, off.x, off.z), y(off.x, diagonal.y, off.y), z(off.z, off.y, diagonal.z);
  const glm::mat3 adjugate(glm::cross(y, z), glm::cross(z, x), glm::cross(x, y));
  const glm::ivec3 slope = to_signed_bytes(adjugate * wanted * (1 / glm::dot(x, adjugate[0])));
  const float level = open - glm::dot(glm::vec3(slope - 128), normal) * (1.0f / 127);
  const float stored =
      std::clamp((level - shader::kLeastLevel) * (255 / shader::kLevelRange) + 0.5f, 0.0f, 255.0f);
  const glm::vec3 lost = glm::vec3(sums.lost) * (1 / (sums.squares.w + 1e-3f * sums.products.w));
  return {texel_of(slope, static_cast<int>(stored)), texel_of(to_signed_bytes(lost), 255)};
}

using BrickNodes = std::array<FlatMoments, size_t{1} * kNodeSide * kNodeSide * kNodeSide>;

// Shares a surfel among those of its cell's corners that are the brick's. `place` is from the brick's corner.
void add_to_corners(const glm::vec3& place, const FlatMoments moments, BrickNodes& nodes) {
  constexpr float kLeastShare = 0.02f;  // every corner of a cell with a surface gets a value
  const glm::ivec3 cell = glm::ivec3(place + 1.0f) - 1;
  const glm::vec3 within = glm::clamp(place - glm::vec3(cell), kLeastShare, 1 - kLeastShare);
  const glm::ivec3 low = glm::max(cell, 0);
  const glm::ivec3 high = glm::min(cell + 1, kBrickSide);
  const std::array shares{1.0f - within, within};
  for (int z = low.z; z <= high.z; ++z) {
    for (int y = low.y; y <= high.y; ++y) {
      for (int x = low.x; x <= high.x; ++x) {
        const float share = shares[x - cell.x].x * shares[y - cell.y].y * shares[z - cell.z].z;
        FlatMoments& node = nodes[(y * kNodeSide + z) * kNodeSide + x];
        for (size_t term = 0; term < node.size(); ++term) node[term] += moments[term] * share;
      }
    }
  }
}

DIORAMA_WIDE_VECTORS void gather_nodes(const Surfels& surfels, std::span<const FlatMoments> moments,
                                       const glm::ivec3& place, BrickNodes& nodes) {
  constexpr float kMiddle = kBrickSide / 2.0f;
  constexpr size_t kMostInBrick = size_t{6} * kBrickSide * kBrickSide * kBrickSide;  // one a cell and facing
  const glm::vec3 corner(place * kBrickSide);
  const glm::ivec3 low = glm::max(place - 1, 0);
  const glm::ivec3 high = glm::min(place + 1, surfels.grid.bricks - 1);
  for (int z = low.z; z <= high.z; ++z) {
    for (int y = low.y; y <= high.y; ++y) {
      for (int x = low.x; x <= high.x; ++x) {
        const uint32_t number = surfels.brick_numbers[surfels.grid.index_of({x, y, z})];
        if (number == 0) continue;
        const Brick& brick = surfels.bricks[number - 1];
        // Most of a neighbour's surfels are too far, in no pattern, so they are sifted without a branch.
        std::array<uint32_t, kMostInBrick> near;
        size_t count = 0;
        for (uint32_t index = brick.first_surfel; index < brick.end_surfel; ++index) {
          near[count] = index;
          count += largest_component(glm::abs(surfels.all[index].position - corner - kMiddle)) < kMiddle + 1
                       ? 1
                       : 0;
        }
        for (const uint32_t index : std::span(near).first(count))
          add_to_corners(surfels.all[index].position - corner, moments[index], nodes);
      }
    }
  }
}

int index_rows(const Surfels& surfels) {
  return static_cast<int>(block_count(surfels.grid.brick_count(), kOcclusionWidth));
}

}  // namespace

int atlas_rows(const Surfels& surfels) {
  return index_rows(surfels) +
         2 * kNodeSide * static_cast<int>(block_count(surfels.bricks.size(), kBricksAcross));
}

void write_atlas(const Surfels& surfels, std::span<const Exposure> exposures, Texels& table) {
  Buffer<FlatMoments> moments(exposures.size());
  for_each_index(moments.size(), [&](size_t index) {
    moments[index] = std::bit_cast<FlatMoments>(Moments(surfels.all[index], exposures[index]));
  });
  uint32_t* index_texels = &table.at(0, shader::kFloorSide);
  const int first_row = shader::kFloorSide + index_rows(surfels);
  for_blocks(surfels.bricks.size(), kBricksInTask, [&](const Block& block) {
    BrickNodes nodes{};
    for (size_t index = block.begin; index < block.end; ++index) {
      const glm::ivec3& place = surfels.bricks[index].place;
      const int column = static_cast<int>(index % kBricksAcross);
      const int top = first_row + static_cast<int>(index / kBricksAcross) * 2 * kNodeSide;
      index_texels[surfels.grid.index_of(place)] = column | top << 8 | 255U << 24;
      gather_nodes(surfels, moments, place, nodes);
      for (int node = 0; node < std::ssize(nodes); ++node) {
        const auto sums = std::bit_cast<Moments>(nodes[node]);
        if (sums.first.w == 0) continue;
        const auto [fit, lost] = fitted_texels(sums);
        const int x = column * kBrickWidth + node % kBrickWidth;
        table.at(x, top + node / kBrickWidth) = fit;
        table.at(x, top + kNodeSide + node / kBrickWidth) = lost;
        nodes[node] = {};
      }
    }
  });
}

}  // namespace diorama
