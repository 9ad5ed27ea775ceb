#include "occlusion/sky_rays.h"

#include <tbb/enumerable_thread_specific.h>
#include <tbb/parallel_for.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "base/math.h"

namespace diorama {
namespace {

using shader::kFloorSide;

// In cells. A square of side sqrt(2) holds a point of a unit lattice however that is turned, so a surface
// leaves no texel empty.
constexpr float kTexel = 1.5f;
constexpr float kLeastRise = 0.15f;  // above the receiver's plane, and more where that cuts a corner

// The surfels, laid out for the loops over them.
struct Splats {
  explicit Splats(const Surfels& surfels)
      : count(surfels.all.size()), index_bits(static_cast<int>(std::bit_width(count))) {
    for (Buffer<float>& coordinates : along) coordinates.resize(count);
    chances.resize(count);
    phases.resize(count);
    places.resize(count + 1);
    planes.resize(count);
    normals.resize(count);
    places[0] = glm::vec3(std::numeric_limits<float>::quiet_NaN());
    const glm::ivec3 first_cell = surfels.grid.first * shader::kBrickSide;
    for (size_t index = 0; index < count; ++index) {
      const Surfel& surfel = surfels.all[index];
      for (int axis = 0; axis < 3; ++axis) along[axis][index] = surfel.position[axis];
      const glm::uvec3 cell(glm::ivec3(surfel.position) + first_cell);
      phases[index] = (cell.x * 0xD1B54A33U + cell.y * 0xABC98389U + cell.z * 0x8CB92BA7U) >> 24;
      chances[index] = static_cast<uint16_t>(surfel.blocking * 256 + 0.5f);
      places[index + 1] = surfel.position;
      planes[index] = {surfel.face, glm::dot(surfel.face, surfel.position)};
      normals[index] = {surfel.normal, kLeastRise + surfel.curvature};
    }
  }

  size_t count;
  int index_bits;
  std::array<Buffer<float>, 3> along;
  Buffer<uint16_t> chances;  // of 256 that it is splatted
  Buffer<uint8_t> phases;    // decides for which axes, by its place alone
  Buffer<glm::vec3> places;  // from 1. No comparison holds for place 0, which an empty texel names.
  Buffer<glm::vec4> planes;
  Buffer<glm::vec4> normals;  // and the least rise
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
    project(splats, depth_row);
    const int turn = axis_number * 159;  // 256 over the golden ratio
    for (size_t index = 0; index < splats.count; ++index) {
      const uint32_t keep = ((splats.phases[index] + turn) & 255) < splats.chances[index] ? ~0U : 0;
      const auto depth = static_cast<uint32_t>(depths_[index]);
      const auto name = static_cast<uint32_t>(index + 1);
      Ends& ends = texels_[texel_of_[index]];
      ends.top = std::max(ends.top, (depth << splats.index_bits | name) & keep);
      ends.bottom = std::max(ends.bottom, ((deepest - depth) << splats.index_bits | name) & keep);
    }
  }

  void test_surfels(const Splats& splats, int bit, uint16_t* blocked) const {
    const uint32_t names = (1U << splats.index_bits) - 1;
    for (size_t index = 0; index < splats.count; ++index) {
      const Ends ends = texels_[texel_of_[index]];
      const glm::vec4 plane = splats.planes[index];
      const glm::vec4 normal = splats.normals[index];
      const float side = std::copysign(1.0f, glm::dot(glm::vec3(normal), axis_));
      const auto rise = [&](uint32_t end) {
        return (glm::dot(splats.places[end & names], glm::vec3(plane)) - plane.w) * side;
      };
      const int both =
          (rise(ends.top) > normal.w ? 1 : 0) | (rise(ends.bottom) < -normal.w ? 1 << kAxesInGroup : 0);
      blocked[index] |= both << bit;
    }
  }

  // `weight` is the axis' share of the light on the floor.
  void test_floor(const Splats& splats, const FloorLayout& floor, float weight, FloorBands& bands) const {
    const uint32_t names = (1U << splats.index_bits) - 1;
    std::array<float, kFloorSide> xs{};
    for (int x = 0; x < kFloorSide; ++x) xs[x] = floor.place_of(x, 0);
    const glm::vec2 limit(size_);
    for (int y = 0; y < kFloorSide; ++y) {
      const glm::vec4 start(0, floor.height, floor.place_of(y, 1), 1);
      const glm::vec2 first(glm::dot(u_row_, start), glm::dot(v_row_, start));
      for (int x = 0; x < kFloorSide; ++x) {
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

  void project(const Splats& splats, const glm::vec4 depth_row) {
    texel_of_.resize(splats.count);
    depths_.resize(splats.count);
    const float* xs = splats.along[0].data();
    const float* ys = splats.along[1].data();
    const float* zs = splats.along[2].data();
    int32_t* __restrict texels = texel_of_.data();
    int32_t* __restrict depths = depths_.data();
    const glm::vec4 u_row = u_row_;
    const glm::vec4 v_row = v_row_;
    const int width = size_.x;
    for (size_t index = 0, count = splats.count; index < count; ++index) {
      const auto whole = [&](const glm::vec4& row) {
        return static_cast<int32_t>(row.x * xs[index] + row.y * ys[index] + row.z * zs[index] + row.w);
      };
      texels[index] = whole(v_row) * width + whole(u_row);
      depths[index] = whole(depth_row);
    }
  }

  glm::vec3 axis_{0};
  glm::vec4 u_row_{0}, v_row_{0};
  glm::ivec2 size_{0};
  std::vector<Ends> texels_;
  Buffer<int32_t> texel_of_, depths_;  // of each surfel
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
  const Splats splats(surfels);
  SkyRays rays;
  std::array<FloorBands, kAxisGroups> bands;
  tbb::enumerable_thread_specific<DepthMaps> all_maps;
  tbb::parallel_for(0, kAxisGroups, [&](int group) {
    DepthMaps& maps = all_maps.local();
    if (from_surfels) rays.blocked[group].assign(splats.count, 0);
    if (floor) bands[group] = FloorBands(kFloorSide, kFloorSide, glm::vec4(0));
    for (int bit = 0; bit < kAxesInGroup; ++bit) {
      const int axis = group * kAxesInGroup + bit;
      maps.draw(splats, surfels.grid, axis);
      if (from_surfels) maps.test_surfels(splats, bit, rays.blocked[group].data());
      if (floor) maps.test_floor(splats, *floor, sky_axes()[axis].y * 2 / kSkyAxes, bands[group]);
    }
  });
  rays.floor = std::move(bands[0]);
  for (const FloorBands& more : std::span(bands).subspan(1))
    std::ranges::transform(more.pixels, rays.floor.pixels, rays.floor.pixels.begin(), std::plus());
  return rays;
}

}  // namespace diorama
