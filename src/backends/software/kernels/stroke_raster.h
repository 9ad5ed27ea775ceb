// Stage 2 for the lines and points of StrokeBins. They cover the very samples that their triangles would, at
// the same depths. Ties go to the lesser id, so they may be drawn in any order.
//
// Small quads are rasterised one a lane, and larger ones a sample a lane unless they are hidden.
#pragma once

#include "backends/software/kernels/raster.h"
#include "backends/software/kernels/stroke_quads.h"

HWY_BEFORE_NAMESPACE();
namespace diorama::software::HWY_NAMESPACE {

// An edge function (see set_up_edge) of one small triangle a lane, in 256ths of a pixel.
struct SmallEdges {
  Int at_origin, dx, dy;

  HWY_INLINE SmallEdges(const ScreenTriangles& t, int from, Mask is_clockwise)
      : SmallEdges(Edge(t, from, is_clockwise)) {}
  HWY_INLINE explicit SmallEdges(const Edge& edge)
      : at_origin(edge.dy * edge.x - edge.dx * edge.y - edge.bias()), dx(edge.dx), dy(edge.dy) {}

  // Not negative inside.
  HWY_INLINE Int at(Int x, Int y) const { return at_origin + dx * y - dy * x; }
};

// A quad's corners along one axis.
struct Extents {
  Int least, greatest;
  Int inner_least, inner_greatest;  // both diagonals span these
  Int turn;                         // negative if the diagonals run opposite ways

  HWY_INLINE Extents(Int a, Int b, Int c, Int d)
      : least(min(min(a, c), min(b, d))),
        greatest(max(max(a, c), max(b, d))),
        inner_least(max(min(a, c), min(b, d))),
        inner_greatest(min(max(a, c), max(b, d))),
        turn((c - a) ^ (d - b)) {}
};

template <int Samples>
class StrokeRaster {
 public:
  HWY_INLINE StrokeRaster(const RasterPass& pass, const glm::ivec2& corner, float* depths, int32_t* ids)
      : pass_(pass), corner_(corner), depths_(depths), ids_(ids) {}

  HWY_NOINLINE void draw(int tile) {
    for (const Bins& bins : pass_.bins) {
      for (const StrokeBins::Block& block : bins.strokes.blocks()) add(bins.strokes, block.of_tile(tile));
    }
    draw_waiting();
    keep_nearest();
    if (has_keys_) merge_keys();
  }

 private:
  static constexpr int kSamples = kTilePixels * Samples;
  static constexpr int kInRow = kTileSide * Samples;
  static constexpr int kMostWaiting = 2048;
  static constexpr int kMostCovered = 512;
  static constexpr int kLongestSmallSide = 7 << (kSubpixelBits - 1);
  static constexpr int kMostSmallPixels = 4 * 4;  // whose samples of one kind a small quad's box can hold
  static constexpr int kCoveredRoom = kMostCovered + (kMostSmallPixels * Samples + 2) * kLanes;

  // The two triangles of one quad a lane, from the tile's corner.
  struct Halves {
    std::array<ScreenTriangles, 2> triangles;
    std::array<Real, 2> areas;
    std::array<Planes<float>, 2> depths;
    Int ids;                       // of the first
    Int left, top, right, bottom;  // in 256ths of a pixel
  };

  // Strokes of one draw call wait until they fill many vectors.
  HWY_INLINE void add(const StrokeBins& bins, std::span<const int32_t> entries) {
    for (size_t next = 0; next < entries.size();) {
      const StrokePacket packet = bins.strokes_of(entries[next]);
      if (packet.first >= end_id_ || waiting_count_ >= kMostWaiting) {
        draw_waiting();
        call_ = &pass_.calls[pass_.call_of(packet.first)];
        end_id_ = static_cast<int32_t>(call_->end_id);
      }
      if (entries[next] < 0) {
        const Int ids = lane_numbers() * (2 << call_->strokes->fan_bits) + packet.first;
        waiting_count_ += store_packed(ids, mask_from_bits(packet.lanes), &waiting_[waiting_count_]);
        ++next;
        continue;
      }
      // Lone strokes of this draw call are copied a vector at a time.
      const Int ids = load(&entries[next]);
      const Mask is_lone = ids > 0 && ids < end_id_ && first_lanes(static_cast<int>(entries.size() - next));
      const int count = std::countr_one(lane_bits(is_lone));
      store(ids, &waiting_[waiting_count_]);
      waiting_count_ += count;
      next += count;
    }
  }

  // A tile's strokes may lie anywhere in their mesh.
  HWY_INLINE void prefetch(int first) const {
    const Strokes& strokes = *call_->strokes;
    const Int numbers = shift_right_by(quad_numbers(*call_, load(&waiting_[first])), strokes.fan_bits);
    if (!strokes.ends) {
      const int32_t least = first_lane(numbers);
      if (any_lane(numbers > least + kLanes + kLanes / 2))
        return prefetch_each(call_->vertices, each_lane(numbers));
      for (int next = 0; next <= kLanes + kLanes / 2; next += 2)
        __builtin_prefetch(call_->vertices + least + next);
      return;
    }
    for (int end = 0; end < 2; ++end)
      prefetch_each(call_->vertices, line_ends(strokes, each_lane(numbers), end));
  }

  HWY_NOINLINE void draw_waiting() {
    const int count = std::exchange(waiting_count_, 0);
    if (count == 0) return;
    store(Int(waiting_[count - 1]), &waiting_[count]);
    constexpr int kAhead = 2 * kLanes;
    if (kLanes < count) prefetch(kLanes);
    for (int first = 0; first < count; first += kLanes) {
      if (first + kAhead < count) prefetch(first + kAhead);
      Int ids = load(&waiting_[first]);
      uint32_t lanes = lane_bits(first_lanes(count - first));
      for (int place_in_fan = 0; lanes != 0; ++place_in_fan, ids = ids + 2) {
        const Quads quads(*call_->strokes, quad_numbers(*call_, ids));
        const Real quads_left = load(quads.fan_sizes.data()) - static_cast<float>(place_in_fan);
        draw_quads(quads, ids, mask_from_bits(lanes) && quads_left > 0.0f);
        lanes &= lane_bits(quads_left > 1.0f);
      }
    }
  }

  HWY_INLINE void draw_quads(const Quads& quads, Int ids, Mask drawn) {
    std::array<ScreenPoints, 4> p;
#pragma GCC unroll 4
    for (int k = 0; k < 4; ++k) {
      p[k] = to_screen(to_clip_space(call_->clip_from_object, quads.corners[k].all()), pass_.view.size);
      p[k].x = p[k].x - (corner_.x << kSubpixelBits);
      p[k].y = p[k].y - (corner_.y << kSubpixelBits);
    }
    Halves halves;
#pragma GCC unroll 2
    for (int half = 0; half < 2; ++half) {
      const ScreenPoints &b = p[half + 1], &c = p[half + 2];
      halves.triangles[half] = {{p[0].x, b.x, c.x}, {p[0].y, b.y, c.y}, {p[0].z, b.z, c.z}};
      halves.areas[half] = doubled_area(halves.triangles[half]);
      set_up_depth(halves.triangles[half], halves.areas[half], call_->call.depth_bias, halves.depths[half]);
    }
    halves.ids = ids;
    const Extents across(p[0].x, p[1].x, p[2].x, p[3].x), down(p[0].y, p[1].y, p[2].y, p[3].y);
    halves.left = across.least;
    halves.top = down.least;
    halves.right = across.greatest;
    halves.bottom = down.greatest;
    const Mask is_small = max(halves.right - halves.left, halves.bottom - halves.top) < kLongestSmallSide &&
                          halves.areas[0] * halves.areas[1] > 0.0f;
    if (any_lane(drawn && is_small)) {
      if (!call_->strokes->ends && all_lanes(fills_its_box(across, down) || !(drawn && is_small))) {
        draw_small<true>(halves, drawn && is_small);
      } else {
        draw_any_small(halves, drawn && is_small);
      }
    }
    if (covered_count_ >= kMostCovered) keep_nearest();
    if (any_lane(drawn && !is_small)) draw_large(halves, drawn && !is_small);
  }

  // Whether a quad covers all samples of its box: it has a corner beyond each of an inner box's, and no
  // column or row of samples lies between the two boxes.
  HWY_INLINE static Mask fills_its_box(const Extents& across, const Extents& down) {
    constexpr int kPitchBits = Samples == 1 ? kSubpixelBits : kSubpixelBits - 2;
    constexpr int kRoundUp = (1 << (kPitchBits - 1)) - 1;  // samples lie half a pitch from a multiple
    const auto gaps = [](const Extents& side) HWY_ATTR {
      return ((side.least + kRoundUp) ^ (side.inner_least + kRoundUp)) |
             ((side.greatest + kRoundUp) ^ (side.inner_greatest + kRoundUp));
    };
    return (across.turn ^ down.turn) < 0 && equal(shift_right<kPitchBits>(gaps(across) | gaps(down)), 0);
  }

  // The first column or row whose sample, `offset` into its pixel, is not before `edge`.
  HWY_INLINE static Int first_from(Int edge, int offset) {
    return shift_right<kSubpixelBits>(edge + ((1 << kSubpixelBits) - 1 - offset));
  }

  // The triangles are wound alike, so their diagonal gives each sample to one of them. By the top-left rule
  // none on the box's right or bottom edge is covered.
  template <bool FillsBox>
  HWY_INLINE void draw_small(const Halves& halves, Mask drawn) {
    const Mask is_clockwise = halves.areas[0] > 0.0f;
    const auto& [first, second] = halves.triangles;
    const SmallEdges a(first, 0, is_clockwise), b(first, 1, is_clockwise), diagonal(first, 2, is_clockwise);
    const SmallEdges c(second, 1, is_clockwise), d(second, 2, is_clockwise);
    const Int rank = Int(INT32_MAX) - halves.ids;
#pragma GCC unroll 1
    for (int k = 0; k < Samples; ++k) {
      const glm::ivec2 offset = glm::ivec2(kSampleGrid<Samples>.x[k], kSampleGrid<Samples>.y[k]) << kStepBits;
      const Int first_column = max(first_from(halves.left, offset.x), 0);
      const Int end_column = min(first_from(halves.right, offset.x), kTileSide);
      const Int end_row = min(first_from(halves.bottom, offset.y), kTileSide);
      Int row = max(first_from(halves.top, offset.y), 0);
      for (Mask in_row = drawn && row < end_row && first_column < end_column; any_lane(in_row);
           row = row + 1, in_row = in_row && row < end_row) {
        const Int y = shift_left<kSubpixelBits>(row) + offset.y;
        Int column = first_column;
        for (Mask in_box = in_row; any_lane(in_box);
             column = column + 1, in_box = in_box && column < end_column) {
          const Int x = shift_left<kSubpixelBits>(column) + offset.x;
          const Mask is_second = diagonal.at(x, y) < 0;
          const Mask is_covered =
              FillsBox ? in_box
                       : in_box && pick(is_second, c.at(x, y) | d.at(x, y), a.at(x, y) | b.at(x, y)) > -1;
          const Vec2 steps(to_real(shift_right<kStepBits>(x)), to_real(shift_right<kStepBits>(y)));
          const Real depth = select(is_second, depth_at(halves.depths[1], steps.x, steps.y),
                                    depth_at(halves.depths[0], steps.x, steps.y));
          add_covered((shift_left<kTileBits>(row) + column) * Samples + k, depth,
                      pick(is_second, rank - 1, rank), is_covered);
        }
      }
    }
  }

  HWY_NOINLINE void draw_any_small(const Halves& halves, Mask drawn) { draw_small<false>(halves, drawn); }

  HWY_INLINE void add_covered(Int samples, Real depths, Int ranks, Mask chosen) {
    const size_t at = covered_count_;
    store_packed(bits_of(depths), chosen, &covered_depths_[at]);
    store_packed(ranks, chosen, &covered_ranks_[at]);
    covered_count_ = at + store_packed(samples, chosen, &covered_samples_[at]);
  }

  // Positive floats are ordered as their bits are, so the depth test is the maximum of two integers.
  HWY_NOINLINE void keep_nearest() {
    const size_t count = std::exchange(covered_count_, 0);
    if (count > 0 && !std::exchange(has_keys_, true)) std::memset(keys_.data(), 0, sizeof(keys_));
    // The last vector is filled with keys that win nothing.
    store(Int(0), &covered_samples_[count]);
    store(Int(-1), &covered_depths_[count]);
    store(Int(0), &covered_ranks_[count]);
    for (size_t first = 0; first < count; first += kLanes) {
      Aligned<int32_t, 2 * kLanes> offered;
      store_records(load(&covered_ranks_[first]), load(&covered_depths_[first]), offered);
#pragma GCC unroll 32
      for (size_t lane = 0; lane < kLanes; ++lane) {
        int32_t* place = &keys_[size_t{2} * static_cast<uint32_t>(covered_samples_[first + lane])];
        int64_t key = 0;
        int64_t other = 0;
        std::memcpy(&key, place, sizeof(key));
        std::memcpy(&other, &offered[2 * lane], sizeof(other));
        key = std::max(key, other);
        std::memcpy(place, &key, sizeof(key));
      }
    }
  }

  HWY_INLINE void merge_keys() {
    for (int sample = 0; sample < kSamples; sample += kLanes) {
      Int rank, depth;
      load_records(&keys_[size_t{2} * sample], rank, depth);
      const Int id = Int(INT32_MAX) - rank;
      const Int stored = bits_of(load(depths_ + sample));
      const Mask wins = depth > stored || (equal(depth, stored) && id < load(ids_ + sample));
      store(from_bits(max(depth, stored)), depths_ + sample);
      store(pick(wins, id, load(ids_ + sample)), ids_ + sample);
    }
  }

  // Whether all samples of a box of pixels are nearer than `depth`.
  HWY_INLINE bool hides(int left, int top, int right, int bottom, float depth) const {
    const int last = std::max((right + 1) * Samples - kVectorLanes, 0);
    for (int row = top; row <= bottom; ++row) {
      const float* depths = depths_ + static_cast<ptrdiff_t>(row) * kInRow;
      FloatVector farthest = hn::LoadU(kFloats, depths + last);
      for (int column = left * Samples; column < last; column += kVectorLanes)
        farthest = hn::Min(farthest, hn::LoadU(kFloats, depths + column));
      if (!hn::AllTrue(kFloats, farthest > hn::Set(kFloats, depth))) return false;
    }
    return true;
  }

  HWY_INLINE uint32_t unhidden(const Halves& halves, Mask drawn) const {
    const PixelBoxes box{max(shift_right<kSubpixelBits>(halves.left), 0),
                         max(shift_right<kSubpixelBits>(halves.top), 0),
                         min(shift_right<kSubpixelBits>(halves.right), kTileSide - 1),
                         min(shift_right<kSubpixelBits>(halves.bottom), kTileSide - 1)};
    Real nearest = 0.0f;
    for (int half = 0; half < 2; ++half) {
      const Mask has_area = abs(halves.areas[half]) > 0.0f;
      nearest = max(nearest, select(has_area, nearest_depth(halves.depths[half], box), 0.0f));
    }
    const auto left = each_lane(box.left), top = each_lane(box.top), right = each_lane(box.right);
    const auto bottom = each_lane(box.bottom), depths = each_lane(bits_of(nearest));
    uint32_t kept = 0;
    for (uint32_t lanes = lane_bits(drawn && !is_empty(box)); lanes != 0; lanes &= lanes - 1) {
      const int lane = std::countr_zero(lanes);
      if (!hides(left[lane], top[lane], right[lane], bottom[lane], std::bit_cast<float>(depths[lane])))
        kept |= 1U << lane;
    }
    return kept;
  }

  HWY_NOINLINE void draw_large(const Halves& halves, Mask drawn) {
    const uint32_t kept = unhidden(halves, drawn);
    if (kept == 0) return;
    const Aligned<int32_t> ids = each_lane(halves.ids);
#pragma GCC unroll 1
    for (int half = 0; half < 2; ++half) {
      Setup setup;
      const Mask live = set_up(halves.triangles[half], glm::ivec2(0), Samples, call_->call.depth_bias, setup);
      for (uint32_t lanes = kept & lane_bits(live && abs(halves.areas[half]) > 0.0f); lanes != 0;
           lanes &= lanes - 1) {
        const int lane = std::countr_zero(lanes);
        draw_triangle(setup, lane, ids[lane] + half);
      }
    }
  }

  HWY_INLINE void draw_triangle(const Setup& setup, int lane, int32_t triangle) {
    const IntVector id = hn::Set(kInts, triangle);
    float* const depths = depths_;
    int32_t* const ids = ids_;
    scan<Samples>(setup, lane, [&](int sample, FloatVector depth) HWY_ATTR {
      const FloatVector stored = hn::Load(kFloats, depths + sample);
      const IntVector stored_id = hn::Load(kInts, ids + sample);
      const MaskVector wins = hn::Or(depth > stored, hn::And(depth == stored, less(id, stored_id)));
      hn::Store(hn::IfThenElse(wins, depth, stored), kFloats, depths + sample);
      hn::Store(pick(wins, id, stored_id), kInts, ids + sample);
    });
  }

  const RasterPass& pass_;
  const glm::ivec2 corner_;
  float* const depths_;
  int32_t* const ids_;

  const PlacedCall* call_ = nullptr;  // of the strokes that wait
  int32_t end_id_ = 0;
  int waiting_count_ = 0;
  Aligned<int32_t, kMostWaiting + 2 * kLanes> waiting_;

  // Small quads are drawn as keys of 64 bits: a depth over a rank, which is INT32_MAX less an id.
  size_t covered_count_ = 0;
  Aligned<int32_t, kCoveredRoom> covered_samples_, covered_depths_, covered_ranks_;
  bool has_keys_ = false;
  Aligned<int32_t, 2 * kSamples> keys_;
};

// Draws into a tile's buffers, which may hold any other triangles already.
template <int Samples>
HWY_NOINLINE void draw_strokes(const RasterPass& pass, int tile, const glm::ivec2& corner, float* depths,
                               int32_t* ids) {
  StrokeRaster<Samples>(pass, corner, depths, ids).draw(tile);
}

}  // namespace diorama::software::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
