// Reading tables and backdrops. Any coordinates are safe, NaN included.
#pragma once

#include <span>

#include "backends/simd/texels.h"

HWY_BEFORE_NAMESPACE();
namespace diorama::simd::HWY_NAMESPACE {

// The first of the four texels that a bilinear filter reads, and the shares of those after it.
struct TablePlace {
  Int left, top;
  Real across, down;

  TablePlace() = default;

  // For texel coordinates that stay inside a single-level texture.
  HWY_INLINE TablePlace(const Texture& table, const Vec2& at) {
    const Real x = min(max(at.x - 0.5f, 0.0f), static_cast<float>(table.width - 1));
    const Real y = min(max(at.y - 0.5f, 0.0f), static_cast<float>(table.height - 1));
    const Real column = min(floor(x), static_cast<float>(table.width - 2));
    const Real row = min(floor(y), static_cast<float>(table.height - 2));
    left = nearest_int(column);
    top = nearest_int(row);
    across = x - column;
    down = y - row;
  }
};

HWY_INLINE TexelQuad table_quad(const Texture& table, const TablePlace& place) {
  auto first = each_lane(place.top * table.width + place.left);
  const Vec4 upper = gather4(table.texels.data(), first);
  keep_in_memory(first);
  return {upper, gather4(table.texels.data() + table.width, first), place.across, place.down};
}

// Three rows of a table, one vector long. Where it is magnified, all lanes read within them: each texel is
// then decoded once, and nothing is gathered.
class TableWindow {
 public:
  HWY_INLINE bool holds(const TablePlace& place) const {
    const Int column = place.left - left_, row = place.top - top_;
    return all_lanes((column | row) > -1 && column < kVectorLanes - 1 && row < 2);
  }

  // Returns false if it cannot hold them all.
  HWY_INLINE bool move_to(const Texture& table, const TablePlace& place) {
    left_ = least_lane(place.left);
    top_ = least_lane(place.top);
    const size_t width = table.width;
    const size_t start = top_ * width + left_;
    if (kVectorLanes < 8 || !holds(place) || table.encoding == Encoding::linear8 ||
        start + 2 * width + kVectorLanes > table.texels.size()) {
      top_ = kNowhere;
      return false;
    }
    const auto row = [&](size_t number) HWY_ATTR {
      return hn::LoadU(kInts, reinterpret_cast<const int32_t*>(&table.texels[start + number * width]));
    };
    const Int upper(row(0), row(1)), lower(row(1), row(2));
    const bool is_srgb = table.encoding == Encoding::srgb8;
    upper_ = is_srgb ? decode<Encoding::srgb8>(upper) : decode<Encoding::rgb9e5>(upper);
    lower_ = is_srgb ? decode<Encoding::srgb8>(lower) : decode<Encoding::rgb9e5>(lower);
    return true;
  }

  HWY_INLINE Vec3 blend(const TablePlace& place) const {
    const Int firsts = place.left - left_ + pick(place.top > top_, kVectorLanes, 0);
    const Int seconds = firsts + 1;
    const auto channel = [&](Real above, Real below) HWY_ATTR {
      return mix(mix(look_up(above, firsts), look_up(above, seconds), place.across),
                 mix(look_up(below, firsts), look_up(below, seconds), place.across), place.down);
    };
    return {channel(upper_.x, lower_.x), channel(upper_.y, lower_.y), channel(upper_.z, lower_.z)};
  }

  // Moves to the place if it can, and gathers if not.
  HWY_INLINE Vec3 read(const Texture& table, const TablePlace& place) {
    return move_to(table, place) ? blend(place) : table_quad(table, place).color(table.encoding);
  }

 private:
  static constexpr int kNowhere = -2;

  int left_ = 0;
  int top_ = kNowhere;
  Vec3 upper_, lower_;  // the first two rows, and the last two
};

inline HWY_NOINLINE Vec3 sample_texels(const Texture& table, const Vec2& at) {
  TableWindow window;
  return window.read(table, {table, at});
}

// Of a table in Encoding::linear8, with its alpha.
inline HWY_NOINLINE Vec4 sample_bytes(const Texture& table, const Vec2& at) {
  const TexelQuad quad = table_quad(table, {table, at});
  return {quad.color(Encoding::linear8), quad.alpha()};
}

// One texel's four bytes, each from 0 to 255.
HWY_INLINE Vec4 fetch_bytes(const Texture& table, const Vec2& texel) {
  const Int x = nearest_int(min(max(texel.x, 0.0f), static_cast<float>(table.width - 1)));
  const Int y = nearest_int(min(max(texel.y, 0.0f), static_cast<float>(table.height - 1)));
  const Int bits = bits_of(gather4(table.texels.data(), each_lane(y * table.width + x)).x);
  return {to_real(bit_field<0, 8>(bits)), to_real(bit_field<8, 8>(bits)), to_real(bit_field<16, 8>(bits)),
          to_real(bit_field<24, 8>(bits))};
}

// Bilinear and clamped, each lane in its own whole level. `uv` has its origin at the top left.
inline HWY_NOINLINE Vec4 sample_pyramid(std::span<const Raster<glm::vec4>> levels, const Vec2& uv,
                                        Real level) {
  const Real whole = min(max(level, 0.0f), static_cast<float>(levels.size() - 1));
  const Real shrink = power_of_two(-whole);
  const Real width = max(floor(shrink * static_cast<float>(levels[0].width)), 1.0f);
  const Real height = max(floor(shrink * static_cast<float>(levels[0].height)), 1.0f);
  const Real x = min(max(uv.x * width - 0.5f, 0.0f), width - 1.0f);
  const Real y = min(max(uv.y * height - 0.5f, 0.0f), height - 1.0f);
  const Real left = floor(x);
  const Real top = floor(y);
  const auto numbers = each_lane(nearest_int(whole));
  const auto texel = [&](Real column, Real row) HWY_ATTR {
    const auto places = each_lane(nearest_int(row) * nearest_int(width) + nearest_int(column));
    return gather4([&](int lane) { return levels[numbers[lane]].pixels.data() + places[lane]; });
  };
  const Real right = min(left + 1.0f, width - 1.0f);
  const Real bottom = min(top + 1.0f, height - 1.0f);
  return mix(mix(texel(left, top), texel(right, top), x - left),
             mix(texel(left, bottom), texel(right, bottom), x - left), y - top);
}

}  // namespace diorama::simd::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
