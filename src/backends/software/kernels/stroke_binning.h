// Stage 1 for lines and points. Most are binned by a box that is sure to hold them, with no quad worked out.
// The rest go the way of any triangle: those that may need clipping, long lines, and cut-outs.
#pragma once

#include "backends/software/kernels/binning.h"
#include "backends/software/kernels/stroke_quads.h"

HWY_BEFORE_NAMESPACE();
namespace diorama::software::HWY_NAMESPACE {

static_assert(kLanes <= StrokeBins::kMostAtOnce);

// For one stroke a lane.
struct StrokeBoxes {
  Real left, top, right, bottom;  // in pixels, less those between a tile's edge and its outermost samples
  Mask is_whole;                  // neither the near nor the far plane cuts it; else the box means nothing
  Mask is_too_near, is_too_far;   // all of it
};

// Projects in floats, and allows for all that they round, here and on a quad's way to the screen.
class StrokeBounder {
 public:
  StrokeBounder(const Strokes& strokes, const View& view)
      : strokes_(strokes),
        to_view_(strokes.space.from_object),
        low_(view.low * view.window_scale()),
        zoom_(1.0 / view.render_pixel()),
        pixel_(strokes.space.pixel) {
    const StrokeSpace& space = strokes.space;
    const auto magnitude = [&](int column) {
      const glm::dvec3 sizes = glm::abs(glm::dvec3(space.from_object[column]));
      return sizes.x + sizes.y + sizes.z;
    };
    error_per_unit_ = static_cast<float>(kRounding * (magnitude(0) + magnitude(1) + magnitude(2)));
    least_error_ = static_cast<float>(kRounding * magnitude(3));
    widest_ = static_cast<float>(largest_component(glm::max(glm::abs(space.low), glm::abs(space.high))));

    const double lift = space.lift * space.pixel.y;
    const double slack = kPlaneSlack * (std::abs(space.near) + std::abs(space.far));
    lifted_share_ = static_cast<float>(space.perspective ? 1 - lift : 1);
    safe_near_ =
        static_cast<float>(space.perspective ? space.near * (1 + kPlaneSlack) : space.near + lift + slack);
    safe_far_ = static_cast<float>(space.perspective ? space.far * (1 - kPlaneSlack) : space.far - slack);
  }

  HWY_INLINE StrokeBoxes boxes(Int numbers) const {
    const Aligned<int32_t> lanes = each_lane(numbers);
    if (!strokes_.ends) return around(lanes);
    const StrokeBoxes a = around(line_ends(strokes_, lanes, 0));
    const StrokeBoxes b = around(line_ends(strokes_, lanes, 1));
    return {min(a.left, b.left),         min(a.top, b.top),        max(a.right, b.right),
            max(a.bottom, b.bottom),     a.is_whole && b.is_whole, a.is_too_near && b.is_too_near,
            a.is_too_far && b.is_too_far};
  }

 private:
  static constexpr float kRounding = 0x1p-19f;  // of the sum of all terms' sizes; 32 roundings
  static constexpr double kPlaneSlack = 1e-4;
  static constexpr float kLeastErrorsAway = 256;  // from the eye, so that a depth is good to a percent
  static constexpr float kEdgeMargin = 1.0f / 32 - 1.0f / 8;  // for snapping, less a sample's inset

  HWY_INLINE StrokeBoxes around(const Aligned<int32_t>& vertices) const {
    const StrokeSpace& space = strokes_.space;
    const Vec4 p = gather4(strokes_.mesh->vertices.data(), vertices);
    const Vec3 place = transform(to_view_, {p.x, p.y, p.z}) + to_view_[3];
    const Real error = max(max(abs(p.x), abs(p.y)), abs(p.z)) * error_per_unit_ + least_error_;
    const Real inverse = space.perspective ? 1.0f / place.z : 1.0f;
    const Real x = place.x * inverse;
    const Real y = place.y * inverse;
    const Real slack =
        space.perspective ? error * inverse * (abs(x) + abs(y) + (1 + widest_)) : error + kRounding * widest_;
    const Real radius = radii(vertices, inverse);
    const Vec2 centre((x - low_.x) * zoom_.x, (y - low_.y) * zoom_.y);
    const Vec2 reach((radius * pixel_.x + slack) * zoom_.x + kEdgeMargin,
                     (radius * pixel_.y + slack) * zoom_.y + kEdgeMargin);
    return {centre.x - reach.x,
            centre.y - reach.y,
            centre.x + reach.x,
            centre.y + reach.y,
            place.z * lifted_share_ - error * (space.perspective ? kLeastErrorsAway : 2) > safe_near_ &&
                place.z + error * 2.0f < safe_far_ && (space.perspective ? place.z : 1.0f) > 0.0f,
            place.z + error * 2.0f < static_cast<float>(space.near),
            place.z - error * 2.0f > static_cast<float>(space.far)};
  }

  HWY_INLINE Real radii(const Aligned<int32_t>& vertices, Real inverse_depth) const {
    if (!strokes_.sizes.spacing) return reach_;
    const Real radius = load(point_spacings(strokes_, vertices).data()) * inverse_depth *
                        static_cast<float>(1.01 * strokes_.sizes.zoom);
    return min(max(radius, static_cast<float>(PointSizes::kLeastSpaced)), reach_);
  }

  const Strokes& strokes_;
  const float reach_ = static_cast<float>(strokes_.reach());
  glm::mat4x3 to_view_;
  glm::vec2 low_, zoom_, pixel_;  // the pass's corner and its pixels in a unit, and the output's pixel
  float error_per_unit_, least_error_;
  float widest_;        // the image's farthest edge from the view's axis
  float lifted_share_;  // of a depth
  float safe_near_, safe_far_;
};

// Adds each chosen stroke to all tiles of its box. The strokes of the lanes follow one another.
HWY_INLINE void bin_by_boxes(const RasterPass& pass, const PixelBoxes& tiles, Mask chosen, Int ids,
                             StrokeBins& bins) {
  const int tile_count = pass.tiles.x * pass.tiles.y;
  const auto add_together = [&, first = first_lane(ids)](int32_t tile, uint32_t lanes) {
    bins.add({first, lanes}, tile, tile_count);
  };
  if (!any_lane(chosen) || bin_together(pass, tiles, chosen, kLanes, add_together)) return;
  Int row = tiles.top;
  for (Mask in_row = chosen; any_lane(in_row); row = row + 1, in_row = in_row && !(row > tiles.bottom)) {
    Int column = tiles.left;
    for (Mask in_tile = in_row; any_lane(in_tile);
         column = column + 1, in_tile = in_tile && !(column > tiles.right)) {
      const StrokeBins::Room room = bins.room();
      store_packed(row * pass.tiles.x + column, in_tile, room.tiles);
      bins.add(store_packed(ids, in_tile, room.entries), tile_count);
    }
  }
}

// `chosen` has a bit for each stroke from the one that starts at entry.first.
inline HWY_NOINLINE void bin_as_triangles(const RasterPass& pass, uint32_t chosen, BinEntry entry,
                                          Bins& bins) {
  const PlacedCall& call = pass.calls[entry.call];
  const int id_bits = call.strokes->fan_bits + 1;
  for (int first = 0; first < kLanes << id_bits; first += kLanes, entry.first += kLanes) {
    uint32_t live = 0;
    for (int lane = 0; lane < kLanes; ++lane) live |= (chosen >> ((first + lane) >> id_bits) & 1) << lane;
    if (live == 0) continue;
    const Int ids =
        min(lane_numbers() + static_cast<int32_t>(entry.first), static_cast<int32_t>(call.end_id - 1));
    const StrokeTriangles triangles = strokes_in_clip_space(call, each_lane(ids).data());
    bin_packet(pass, triangles.clip, mask_from_bits(live) && triangles.is_drawn, entry, bins);
  }
}

HWY_INLINE Mask is_shown(const Strokes& strokes, Int numbers) {
  Aligned<int32_t> lanes = each_lane(numbers);
  for (int32_t& lane : lanes) lane = strokes.shown[lane];
  return load(lanes.data()) > 0;
}

// Those strokes of one draw call whose first triangles have ids from `first_id` up to `end_id`.
inline HWY_NOINLINE void bin_strokes(const RasterPass& pass, uint32_t number, uint32_t first_id,
                                     uint32_t end_id, Bins& bins) {
  constexpr float kLongestSide = 1024;  // in pixels; it stays far inside the guard band
  constexpr int kAhead = 128;           // points that are fetched early
  const PlacedCall& call = pass.calls[number];
  const Strokes& strokes = *call.strokes;
  const int id_bits = strokes.fan_bits + 1;
  const auto stroke_at = [&](uint32_t id) {
    return static_cast<int32_t>((id - call.first_id + (1 << id_bits) - 1) >> id_bits);
  };
  const auto tile_at = [](Real pixel, int size) HWY_ATTR {
    return nearest_int(
        floor(min(max(pixel, -1.0f), static_cast<float>(size + kTileSide)) * (1.0f / kTileSide)));
  };
  const glm::ivec2 size = pass.view.size;
  const StrokeBounder bounder(strokes, pass.view);
  const int end = stroke_at(end_id);
  for (int first = stroke_at(first_id); first < end; first += kLanes) {
    const Int numbers = min(lane_numbers() + first, end - 1);
    Mask live = first_lanes(end - first);
    if (!strokes.shown.empty()) live = live && is_shown(strokes, numbers);
    if (!strokes.ends && first + kAhead + kLanes <= end) {
      for (int lane = 0; lane < kLanes; lane += 2) __builtin_prefetch(call.vertices + first + kAhead + lane);
    }
    const StrokeBoxes box = bounder.boxes(numbers);
    const PixelBoxes tiles{max(tile_at(box.left, size.x), 0), max(tile_at(box.top, size.y), 0),
                           min(tile_at(box.right, size.x), pass.tiles.x - 1),
                           min(tile_at(box.bottom, size.y), pass.tiles.y - 1)};
    live = live && !(box.is_too_near || box.is_too_far || (box.is_whole && is_empty(tiles)));
    if (call.call.blend_mode == BlendMode::opaque) {
      Mask fits = box.is_whole && box.right - box.left < kLongestSide && box.bottom - box.top < kLongestSide;
      // A slanting line misses most tiles of its box.
      if (strokes.ends) fits = fits && min(tiles.right - tiles.left, tiles.bottom - tiles.top) < 2;
      bin_by_boxes(pass, tiles, live && fits, numbers * (1 << id_bits) + static_cast<int32_t>(call.first_id),
                   bins.strokes);
      live = live && !fits;
    }
    if (any_lane(live))
      bin_as_triangles(pass, lane_bits(live), {call.first_id + (first << id_bits), number, 0, 0}, bins);
  }
}

inline void bin_ids(const RasterPass& pass, uint32_t first_id, uint32_t end_id, Bins& bins) {
  for (uint32_t id = first_id, number = pass.call_of(id); id < end_id; ++number) {
    const uint32_t end = std::min(pass.calls[number].end_id, end_id);
    (pass.calls[number].strokes ? bin_strokes : bin_triangles)(pass, number, id, end, bins);
    id = end;
  }
}

}  // namespace diorama::software::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
