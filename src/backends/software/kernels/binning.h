// Stage 1: culls a packet of triangles, one a lane, and notes the tiles that the rest may touch.
#pragma once

#include "backends/software/clipping.h"
#include "backends/software/kernels/projection.h"

HWY_BEFORE_NAMESPACE();
namespace diorama::software::HWY_NAMESPACE {

HWY_INLINE Mask is_unclipped(const Vec4& p, const glm::vec2& guard) {
  return abs(p.x) <= p.w * guard.x && abs(p.y) <= p.w * guard.y && p.z >= 0.0f && p.z <= p.w;
}

HWY_INLINE Mask is_out_of_view(const ClipTriangles& clip) {
  const auto& [a, b, c] = clip;
  return (a.x > a.w && b.x > b.w && c.x > c.w) || (-a.x > a.w && -b.x > b.w && -c.x > c.w) ||
         (a.y > a.w && b.y > b.w && c.y > c.w) || (-a.y > a.w && -b.y > b.w && -c.y > c.w) ||
         (a.z > a.w && b.z > b.w && c.z > c.w) || (a.z < 0.0f && b.z < 0.0f && c.z < 0.0f);
}

HWY_INLINE Mask is_facing(Real area, Winding culled) {
  if (culled == Winding::none) return abs(area) > 0.0f;
  return culled == Winding::clockwise ? area < 0.0f : area > 0.0f;
}

struct Packet {
  ClipTriangles clip;
  ScreenTriangles screen;
  PixelBoxes tiles;
};

template <class Number, class Lanes>
HWY_INLINE Number lane_of(const Lanes& lanes, int lane) {
  Number value;
  std::memcpy(&value, reinterpret_cast<const char*>(&lanes) + lane * sizeof(Number), sizeof(value));
  return value;
}

// The slow way, for large, scattered and clipped triangles.
inline HWY_NOINLINE void bin_one_by_one(const RasterPass& pass, const Packet& packet, uint32_t whole,
                                        uint32_t clipped, BinEntry entry, Bins& bins) {
  for (uint32_t lanes = whole | clipped; lanes != 0; lanes &= lanes - 1) {
    const int lane = std::countr_zero(lanes);
    if ((clipped >> lane & 1) != 0) {
      std::array<glm::vec4, 3> corners{};
      for (int k = 0; k < 3; ++k) {
        const Vec4& p = packet.clip[k];
        corners[k] = {lane_of<float>(p.x, lane), lane_of<float>(p.y, lane), lane_of<float>(p.z, lane),
                      lane_of<float>(p.w, lane)};
      }
      clip_and_bin(pass, corners, entry.first + lane, entry.call, bins);
      continue;
    }
    ScreenTriangle triangle{};
    for (int k = 0; k < 3; ++k) {
      triangle.x[k] = lane_of<int32_t>(packet.screen.x[k], lane);
      triangle.y[k] = lane_of<int32_t>(packet.screen.y[k], lane);
    }
    const PixelBoxes& box = packet.tiles;
    entry.lanes = 1U << lane;
    bins.add_where_touching(
        triangle, entry, {lane_of<int32_t>(box.left, lane), lane_of<int32_t>(box.top, lane)},
        {lane_of<int32_t>(box.right, lane), lane_of<int32_t>(box.bottom, lane)}, pass.tiles.x);
  }
}

// Calls add(tile, lanes) once for each tile of the whole packet. Returns false instead if it spans too many
// for that to pay.
template <class Add>
HWY_INLINE bool bin_together(const RasterPass& pass, const PixelBoxes& box, Mask drawn, int most_tiles,
                             const Add& add) {
  const int left = least_lane(pick(drawn, box.left, INT32_MAX));
  const int top = least_lane(pick(drawn, box.top, INT32_MAX));
  const int right = greatest_lane(pick(drawn, box.right, 0));
  const int bottom = greatest_lane(pick(drawn, box.bottom, 0));
  if ((right - left + 1) * (bottom - top + 1) > most_tiles) return false;
  for (int row = top; row <= bottom; ++row) {
    const Mask in_row = drawn && !(box.top > row || box.bottom < row);
    for (int column = left; column <= right; ++column) {
      const uint32_t lanes = lane_bits(in_row && !(box.left > column || box.right < column));
      if (lanes != 0) add(row * pass.tiles.x + column, lanes);
    }
  }
  return true;
}

HWY_INLINE void bin_packet(const RasterPass& pass, const ClipTriangles& clip, Mask live, BinEntry entry,
                           Bins& bins) {
  const PlacedCall& call = pass.calls[entry.call];
  const Mask unclipped = is_unclipped(clip[0], pass.guard) && is_unclipped(clip[1], pass.guard) &&
                         is_unclipped(clip[2], pass.guard);
  const uint32_t clipped = all_lanes(unclipped) ? 0 : lane_bits(live && !unclipped && !is_out_of_view(clip));

  const ScreenTriangles screen = to_screen(clip, pass.view.size);
  const PixelBoxes box = pixel_boxes(screen, pass.samples, pass.view.size);
  const Mask drawn = live && unclipped && is_facing(doubled_area(screen), call.call.culled) && !is_empty(box);
  if (clipped == 0 && !any_lane(drawn)) return;
  const PixelBoxes tiles{shift_right<kTileBits>(box.left), shift_right<kTileBits>(box.top),
                         shift_right<kTileBits>(box.right), shift_right<kTileBits>(box.bottom)};
  const auto add = [&](uint32_t tile, uint32_t lanes) { bins.add({entry.first, entry.call, lanes, tile}); };
  if (clipped == 0 && bin_together(pass, tiles, drawn, 3 * kLanes, add)) return;
  bin_one_by_one(pass, {clip, screen, tiles}, lane_bits(drawn), clipped, entry, bins);
}

// Three for each lane.
struct IndicesInOrder {
  const uint32_t* indices;

  const Vertex* find(const Vertex* vertices, int corner, int lane) const {
    return vertices + indices[3 * lane + corner];
  }
};

// The ids are all of draw call `number`.
inline void bin_triangles(const RasterPass& pass, uint32_t number, uint32_t first_id, uint32_t end_id,
                          Bins& bins) {
  const PlacedCall& call = pass.calls[number];
  std::array<uint32_t, 3 * kLanes> padded;
  for (uint32_t id = first_id; id < end_id; id += kLanes) {
    const int count = static_cast<int>(std::min<uint32_t>(end_id - id, kLanes));
    const uint32_t* indices = call.corners(id);
    if (count < kLanes) {
      padded.fill(indices[0]);
      std::copy_n(indices, 3 * count, padded.begin());
      indices = padded.data();
    }
    bin_packet(pass, to_clip_space(call, IndicesInOrder{indices}), first_lanes(count), {id, number, 0, 0},
               bins);
  }
}

}  // namespace diorama::software::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
