#include "occlusion/sky_rays.h"

#include <tbb/enumerable_thread_specific.h>
#include <tbb/parallel_for.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "base/math.h"
#include "base/parallel.h"
#include "base/wide_vectors.h"

namespace diorama {
namespace {

using shader::kFloorSide;

// In cells. A square of side sqrt(2) holds a point of a unit lattice however that is turned, so a surface
// leaves no texel empty.
constexpr float kTexel = 1.5f;
constexpr size_t kSplatRun = 256;
constexpr float kLeastRise = 0.15f;  // above the receiver's plane, and more where that cuts a corner
// A texel also holds what lies beside a ray, such as the next facet of a smooth mesh, which would leave a
// streak. So a surfel that faces within 35 degrees of the receiver must rise as a fold of 20 does in a texel.
constexpr float kFoldCosine = 0.82f;
constexpr float kFoldRise = 0.36f * kTexel;

// A unit vector in three signed bytes, to share a load with a position.
int32_t packed_face(const glm::vec3& face) {
  const glm::ivec3 bytes(face * 127.0f);
  return (bytes.x & 255) | (bytes.y & 255) << 8 | (bytes.z & 255) << 16;
}

glm::vec3 unpacked_face(int32_t bits) {
  return glm::vec3(bits << 24 >> 24, bits << 16 >> 24, bits << 8 >> 24) * (1.0f / 127);
}

template <size_t Count>
using Columns = std::array<Buffer<float>, Count>;

// The surfels, laid out for loops that a compiler vectorises.
struct Splats {
  explicit Splats(const Surfels& surfels)
      : count(surfels.all.size()),
        index_bits(static_cast<int>(std::bit_width(count))),
        chances(count),
        phases(count) {
    for (Columns<3>* columns : {&positions, &faces, &normals}) columns->fill(Buffer<float>(count, 0));
    least_rises.resize(count);
    places.resize(count + 1);
    places[0] = {glm::vec3(std::numeric_limits<float>::quiet_NaN()), 0};
    const glm::ivec3 first_cell = surfels.grid.first * shader::kBrickSide;
    for_each_index(count, [&](size_t index) {
      const Surfel& surfel = surfels.all[index];
      for (int axis = 0; axis < 3; ++axis) {
        positions[axis][index] = surfel.position[axis];
        faces[axis][index] = surfel.face[axis];
        normals[axis][index] = surfel.normal[axis];
      }
      least_rises[index] = kLeastRise + surfel.curvature;
      const glm::uvec3 cell(glm::ivec3(surfel.position) + first_cell);
      phases[index] = (cell.x * 0xD1B54A33U + cell.y * 0xABC98389U + cell.z * 0x8CB92BA7U) >> 24;
      chances[index] = static_cast<uint16_t>(surfel.blocking * 256.5f);
      places[index + 1] = {surfel.position, static_cast<float>(packed_face(surfel.face))};
    });
  }

  size_t count;
  int index_bits;
  Buffer<uint16_t> chances;  // of 256 that it is splatted
  Buffer<uint8_t> phases;    // decides for which axes, by its place alone
  Columns<3> positions, faces, normals;
  Buffer<float> least_rises;
  // From 1, with the packed face as w. No comparison holds for place 0, which an empty texel names.
  Buffer<glm::vec4> places;
};

// The two depth maps of one axis at a time.
class DepthMaps {
 public:
  void draw(const Splats& splats, const CellGrid& grid, int axis_number) {
    axis_ = sky_axes()[axis_number];
    const Bounds box{glm::dvec3(0), grid.size()};
    const glm::vec3 right = any_across(axis_);
    // Texels lie at whole steps from the grid's anchor.
    const auto fit = [&](const glm::dvec3& way, glm::vec4& row) {
      const double corner = glm::dot(way, glm::dvec3(grid.first * shader::kBrickSide));
      const double offset = corner - std::floor(corner - box.support(-way));
      row = {way, offset};
      return static_cast<int>(box.support(way) + offset) + 2;
    };
    size_ = {fit(right / kTexel, u_row_), fit(glm::cross(axis_, right) / kTexel, v_row_)};
    texels_.assign(size_t{1} * size_.x * size_.y, {0, 0});

    const uint32_t deepest = (1U << std::min(32 - splats.index_bits, 22)) - 1;
    const double behind = box.support(-axis_);
    const glm::vec4 depth_row = glm::dvec4(axis_, behind) * ((deepest - 1) / (behind + box.support(axis_)));
    texel_of_.resize(splats.count);
    const int turn = axis_number * 159;  // 256 over the golden ratio
    for (size_t first = 0; first < splats.count; first += kSplatRun)
      splat_run(splats, first, depth_row, deepest, turn);
  }

  DIORAMA_WIDE_VECTORS void test_surfels(const Splats& splats, int axis_number, uint16_t* blocked) const {
    const uint32_t names = (1U << splats.index_bits) - 1;
    const glm::vec3 axis = axis_;
    const int up_bit = 1 << axis_number % kAxesInGroup;
    std::array<glm::vec4, kSplatRun> tops{}, bottoms{};
    for (size_t first = 0; first < splats.count; first += kSplatRun) {
      const size_t count = std::min(kSplatRun, splats.count - first);
      for (size_t lane = 0; lane < count; ++lane) {
        const Ends ends = texels_[texel_of_[first + lane]];
        tops[lane] = splats.places[ends.top & names];
        bottoms[lane] = splats.places[ends.bottom & names];
      }
      for (size_t lane = 0; lane < count; ++lane) {
        const size_t index = first + lane;
        const auto of = [index](const Columns<3>& all) {
          return glm::vec3(all[0][index], all[1][index], all[2][index]);
        };
        const glm::vec3 up = of(splats.faces) * std::copysign(1.0f, glm::dot(of(splats.normals), axis));
        const auto rise = [&](const glm::vec4& place) {
          return glm::dot(glm::vec3(place) - of(splats.positions), up);
        };
        const auto least = [&](const glm::vec4& place) {
          const float cosine = glm::dot(unpacked_face(static_cast<int32_t>(place.w)), of(splats.faces));
          return splats.least_rises[index] + (cosine > kFoldCosine ? kFoldRise : 0.0f);
        };
        blocked[index] |= (rise(tops[lane]) > least(tops[lane]) ? up_bit : 0) |
                          (rise(bottoms[lane]) < -least(bottoms[lane]) ? up_bit << kAxesInGroup : 0);
      }
    }
  }

  // A texel takes every other axis, as the squares of a chessboard do. The blur evens that out.
  void test_floor(const Splats& splats, const FloorLayout& floor, int axis_number, FloorBands& bands) const {
    const uint32_t names = (1U << splats.index_bits) - 1;
    std::array<float, kFloorSide> xs{};
    for (int x = 0; x < kFloorSide; ++x) xs[x] = floor.place_of(x, 0);
    const glm::vec2 limit(size_);
    const int weight = 2 * (2 * axis_number + 1);
    for (int y = 0; y < kFloorSide; ++y) {
      const glm::vec4 start(0, floor.height, floor.place_of(y, 1), 1);
      const glm::vec2 first(glm::dot(u_row_, start), glm::dot(v_row_, start));
      for (int x = (y + axis_number) % 2; x < kFloorSide; x += 2) {
        const glm::vec2 at = first + glm::vec2(u_row_.x, v_row_.x) * xs[x];
        if (!(at.x >= 0 && at.y >= 0 && at.x < limit.x && at.y < limit.y)) continue;
        const uint32_t lowest =
            texels_[static_cast<int>(at.y) * size_.x + static_cast<int>(at.x)].bottom & names;
        if (lowest != 0)
          bands.at(x, y)[height_band((splats.places[lowest].y - floor.height) / floor.unit)] += weight;
      }
    }
  }

 private:
  // The surfels farthest along the axis and against it, each with its depth in the bits above its name.
  struct Ends {
    uint32_t top, bottom;
  };

  DIORAMA_WIDE_VECTORS void splat_run(const Splats& splats, size_t first, const glm::vec4 depth_row,
                                      uint32_t deepest, int turn) {
    const size_t count = std::min(kSplatRun, splats.count - first);
    const glm::vec4 u_row = u_row_;
    const glm::vec4 v_row = v_row_;
    const int width = size_.x;
    const int index_bits = splats.index_bits;
    std::array<int32_t, kSplatRun> texels;
    std::array<uint32_t, kSplatRun> tops, bottoms;
    for (size_t lane = 0; lane < count; ++lane) {
      const size_t index = first + lane;
      const auto whole = [&](const glm::vec4& row) {
        const Columns<3>& at = splats.positions;
        return static_cast<int32_t>(row.x * at[0][index] + row.y * at[1][index] + row.z * at[2][index] +
                                    row.w);
      };
      const uint32_t keep = ((splats.phases[index] + turn) & 255) < splats.chances[index] ? ~0U : 0;
      const auto depth = static_cast<uint32_t>(whole(depth_row));
      const uint32_t name = static_cast<uint32_t>(first + 1) + static_cast<uint32_t>(lane);
      texels[lane] = whole(v_row) * width + whole(u_row);
      tops[lane] = (depth << index_bits | name) & keep;
      bottoms[lane] = ((deepest - depth) << index_bits | name) & keep;
    }
    std::copy_n(texels.begin(), count, &texel_of_[first]);
    for (size_t lane = 0; lane < count; ++lane) {
      Ends& ends = texels_[texels[lane]];
      ends = {std::max(ends.top, tops[lane]), std::max(ends.bottom, bottoms[lane])};
    }
  }

  glm::vec3 axis_{0};
  glm::vec4 u_row_{0}, v_row_{0};
  glm::ivec2 size_{0};
  std::vector<Ends> texels_;
  Buffer<int32_t> texel_of_;  // of each surfel
};

}  // namespace

// A spherical Fibonacci spiral.
const std::array<glm::vec3, kSkyAxes>& sky_axes() {
  static const auto kAxes = [] {
    constexpr double kGoldenAngle = 137.50776405003785;
    std::array<glm::vec3, kSkyAxes> axes{};
    for (int index = 0; index < kSkyAxes; ++index) {
      const double height = (index + 0.5) / kSkyAxes;
      const double radius = std::sqrt(1 - height * height);
      axes[index] = {radius * math::cos_degrees(index * kGoldenAngle), height,
                     radius * math::sin_degrees(index * kGoldenAngle)};
    }
    return axes;
  }();
  return kAxes;
}

SkyRays cast_sky_rays(const Surfels& surfels, const FloorLayout* floor, bool from_surfels) {
  static_assert(kWholeSky == kSkyAxes * kSkyAxes);  // the sum of the odd numbers that the axes' heights go as
  const Splats splats(surfels);
  SkyRays rays;
  const int floor_side = floor ? kFloorSide : 0;
  rays.floor = FloorBands(floor_side, floor_side, {});
  tbb::enumerable_thread_specific<DepthMaps> all_maps;
  tbb::enumerable_thread_specific<FloorBands> all_bands(rays.floor);
  tbb::parallel_for(0, kAxisGroups, [&](int group) {
    DepthMaps& maps = all_maps.local();
    if (from_surfels) rays.blocked[group].assign(splats.count, 0);
    for (int bit = 0; bit < kAxesInGroup; ++bit) {
      const int axis = group * kAxesInGroup + bit;
      maps.draw(splats, surfels.grid, axis);
      if (from_surfels) maps.test_surfels(splats, axis, rays.blocked[group].data());
      if (floor) maps.test_floor(splats, *floor, axis, all_bands.local());
    }
  });
  for (const FloorBands& bands : all_bands) {
    for (size_t texel = 0; texel < bands.pixels.size(); ++texel) {
      for (int band = 0; band < kHeightBands; ++band)
        rays.floor.pixels[texel][band] += bands.pixels[texel][band];
    }
  }
  return rays;
}

}  // namespace diorama
