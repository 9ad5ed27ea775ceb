// One tile's visibility buffer: the depth and the triangle at each sample.
#pragma once

#include <utility>

#include "backends/software/kernels/fragments.h"
#include "backends/software/kernels/raster.h"
#include "backends/software/kernels/stroke_raster.h"

HWY_BEFORE_NAMESPACE();
namespace diorama::software::HWY_NAMESPACE {

// What the bins hold for a tile.
struct TileContents {
  bool has_opaque = false;
  bool has_blended = false;
  bool has_one_call = true;

  TileContents(const RasterPass& pass, int tile) {
    uint32_t first = UINT32_MAX;  // draw calls
    uint32_t last = 0;
    int32_t least_stroke = INT32_MAX;
    int32_t greatest_stroke = 0;
    for (const Bins& bins : pass.bins) {
      if (const std::span<const BinEntry> entries = bins.of_tile(tile); !entries.empty()) {
        first = std::min(first, entries.front().call);
        last = entries.back().call;
      }
      for (const StrokeBins::Block& block : bins.strokes.blocks()) {
        const std::span<const int32_t> entries = block.of_tile(tile);
        if (entries.empty()) continue;
        least_stroke = std::min(least_stroke, bins.strokes.strokes_of(entries.front()).first);
        greatest_stroke = bins.strokes.strokes_of(entries.back()).first;
      }
    }
    if (greatest_stroke != 0) {
      first = std::min(first, pass.call_of(least_stroke));
      last = std::max(last, pass.call_of(greatest_stroke));
    }
    if (first > last) return;
    has_opaque = pass.calls[first].call.blend_mode != BlendMode::blended;
    has_blended = pass.calls[last].call.blend_mode == BlendMode::blended;
    has_one_call = first == last;
  }

  bool empty() const { return !has_opaque && !has_blended; }
};

template <int Samples>
class Tile {
 public:
  static constexpr int kSamples = kTilePixels * Samples;

  Aligned<float, kSamples> depths;
  FragmentList fragments;  // stands between the two buffers, whose like addresses would otherwise collide
  Aligned<int32_t, kSamples> ids;

  // Draws the solid and cut-out triangles.
  HWY_NOINLINE Tile(const RasterPass& pass, int column, int row)
      : pass_(pass), number_(row * pass.tiles.x + column), corner_(column * kTileSide, row * kTileSide) {
    for (int sample = 0; sample < kSamples; sample += kLanes) {
      store(Real(0.0f), &depths[sample]);
      store(Int(0), &ids[sample]);
    }
    draw_bins(false, [this](const PlacedCall& call) HWY_ATTR { keep_opaque_enough(call); });
  }

  const glm::ivec2& corner() const { return corner_; }

  // Whether those of a blended draw show in any sample.
  bool has_opaque_texels() const { return has_opaque_texels_; }

  // Calls blend(draw call) with `fragments` holding that draw call's unhidden ones, in the order of drawing.
  template <class Blend>
  HWY_INLINE void draw_blended(const Blend& blend) {
    draw_bins(true, blend);
  }

 private:
  static constexpr int kMostWaiting = 8 * kLanes;
  static constexpr int kLeastCrowd = 32;  // triangles that repay a search for the tile's farthest depth
  static constexpr int kInRow = SampleGrid<Samples>::kInRow;

  // Triangles of one draw call wait until they fill vectors. Strokes win a tie against a greater id that is
  // drawn already, so theirs can all wait for the last draw call that has any.
  template <class Drain>
  HWY_INLINE void draw_bins(bool blended, const Drain& drain) {
    const PlacedCall* current = nullptr;
    const auto finish_call = [&]() HWY_ATTR {
      if (waiting_count_ > 0) draw_waiting(*current, drain);
      if (fragments.count > 0) drain_fragments(*current, drain);
    };
    bool strokes_wait = !blended && pass_.strokes_end > 0;
    const auto finish_strokes = [&]() HWY_ATTR {
      if (std::exchange(strokes_wait, false))
        draw_strokes<Samples>(pass_, number_, corner_, depths.data(), ids.data());
    };
    for (const Bins& bins : pass_.bins) {
      for (const BinEntry& entry : bins.of_tile(number_)) {
        const PlacedCall& call = pass_.calls[entry.call];
        if (&call != current) {
          if ((call.call.blend_mode == BlendMode::blended) != blended) continue;
          finish_call();
          if (entry.call >= pass_.strokes_end) finish_strokes();
          current = &call;
        }
        if (entry.lanes == 0) {
          if (waiting_count_ > 0) draw_waiting(call, drain);
          draw_piece(call, bins.piece(entry.first), drain);
          continue;
        }
        if (!call.strokes) prefetch_indices(call, entry);
        waiting_count_ += store_packed(lane_numbers() + static_cast<int32_t>(entry.first),
                                       mask_from_bits(entry.lanes), &waiting_[waiting_count_]);
        if (waiting_count_ >= kMostWaiting) draw_waiting(call, drain);
      }
    }
    finish_call();
    finish_strokes();
  }

  // A tile's triangles lie in many short stretches of a mesh, which the CPU cannot foresee.
  HWY_INLINE static void prefetch_indices(const PlacedCall& call, const BinEntry& entry) {
    constexpr int kTrianglesInLine = 5;
    const int last = std::bit_width(entry.lanes) - 1;
    for (int lane = std::countr_zero(entry.lanes); lane < last; lane += kTrianglesInLine) {
      __builtin_prefetch(call.corners(entry.first + lane));
    }
    __builtin_prefetch(call.corners(entry.first + last) + 2);
  }

  HWY_INLINE void prefetch_vertices(const PlacedCall& call, int first, int end) const {
    for (int index = first; index < end; ++index) {
      const uint32_t* corners = call.corners(waiting_[index]);
      __builtin_prefetch(call.vertices + corners[index & 1]);
      __builtin_prefetch(call.vertices + corners[2]);
    }
  }

  // 0 until every sample is covered.
  HWY_INLINE float farthest_depth() const {
    Real least = load(&depths[kSamples - kLanes]);
    for (int row = 0; row < kSamples; row += 4 * kInRow) {
      if (any_lane(least <= 0.0f)) return 0;
      for (int sample = row; sample < row + 4 * kInRow; sample += kLanes)
        least = min(least, load(&depths[sample]));
    }
    return std::bit_cast<float>(least_lane(bits_of(least)));
  }

  template <class Drain>
  HWY_NOINLINE void draw_waiting(const PlacedCall& call, const Drain& drain) {
    const int count = std::exchange(waiting_count_, 0);
    store(Int(waiting_[count - 1]), &waiting_[count]);
    const float farthest = count >= kLeastCrowd ? farthest_depth() : 0;
    for (int first = 0; first < count; first += kLanes) {
      const int32_t* triangles = &waiting_[first];
      const ClipTriangles clip = call.strokes ? strokes_in_clip_space(call, triangles).clip
                                              : to_clip_space(call, CornerIndices(call, triangles));
      Mask live = set_up(to_screen(clip, pass_.view.size), corner_, Samples, call.call.depth_bias, setup_);
      if (farthest > 0) live = live && may_be_nearer(setup_, farthest);
      if (!call.strokes) prefetch_vertices(call, first + kLanes, std::min(first + 2 * kLanes, count));
      draw_set_up(call, triangles, lane_bits(live && first_lanes(count - first)), drain);
    }
  }

  template <class Drain>
  HWY_NOINLINE void draw_piece(const PlacedCall& call, const ScreenTriangle& piece, const Drain& drain) {
    ScreenTriangles screen;
    for (int k = 0; k < 3; ++k) {
      screen.x[k] = piece.x[k];
      screen.y[k] = piece.y[k];
      screen.z[k] = piece.z[k];
    }
    const auto id = static_cast<int32_t>(piece.id);
    draw_set_up(call, &id, lane_bits(set_up(screen, corner_, Samples, call.call.depth_bias, setup_)) & 1,
                drain);
  }

  template <class Drain>
  HWY_INLINE void draw_set_up(const PlacedCall& call, const int32_t* triangles, uint32_t lanes,
                              const Drain& drain) {
    if (call.call.blend_mode == BlendMode::opaque) return draw_solid(triangles, lanes);
    if (call.call.blend_mode == BlendMode::blended) {
      while (lanes != 0) {
        lanes = list_unhidden(triangles, lanes);
        spans_.move_to(fragments, [&]() HWY_ATTR { drain_fragments(call, drain); });
      }
      return;
    }
    for (; lanes != 0; lanes &= lanes - 1) {
      const int lane = std::countr_zero(lanes);
      if (fragments.count > FragmentList::kCapacity - kMostFromTriangle) drain_fragments(call, drain);
      list_with_depths(lane, triangles[lane]);
    }
  }

  // Of two at one depth the earlier stays, as the test is strict. Returns the depths that stand.
  HWY_INLINE FloatVector keep_nearer(int sample, FloatVector depth, IntVector id) {
    const FloatVector stored = hn::Load(kFloats, &depths[sample]);
    const MaskVector wins = depth > stored;
    const FloatVector nearer = hn::IfThenElse(wins, depth, stored);
    hn::Store(nearer, kFloats, &depths[sample]);
    hn::Store(pick(wins, id, hn::Load(kInts, &ids[sample])), kInts, &ids[sample]);
    return nearer;
  }

  HWY_NOINLINE void draw_solid(const int32_t* triangles, uint32_t lanes) {
    for (; lanes != 0; lanes &= lanes - 1) {
      const int lane = std::countr_zero(lanes);
      const IntVector id = hn::Set(kInts, triangles[lane]);
      if (setup_.bottom[lane] - setup_.top[lane] == kTileSide - 1) {
        draw_tall(lane, id);
      } else {
        scan<Samples>(setup_, lane,
                      [&](int sample, FloatVector depth) HWY_ATTR { keep_nearer(sample, depth, id); });
      }
    }
  }

  // A hierarchical depth test, by columns, for a triangle whose box has all rows.
  HWY_NOINLINE void draw_tall(int lane, IntVector id) {
    scan_columns<Samples>(setup_, lane, [&](ColumnWalk walk, int column, int end) HWY_ATTR {
      if (!walk.may_pass(kTileSide, hn::Load(kFloats, &farthest_[column]))) return;
      FloatVector farthest = keep_nearer(column, walk.next(), id);
      for (int sample = column + kInRow; sample < end; sample += kInRow)
        farthest = hn::Min(farthest, keep_nearer(sample, walk.next(), id));
      hn::Store(farthest, kFloats, &farthest_[column]);
    });
  }

  // Returns the lanes that are left when `spans_` is full.
  HWY_NOINLINE uint32_t list_unhidden(const int32_t* triangles, uint32_t lanes) {
    int count = 0;
    for (; lanes != 0 && SpanList<Samples>::has_room(count); lanes &= lanes - 1) {
      const int lane = std::countr_zero(lanes);
      scan<Samples>(setup_, lane, [&, id = triangles[lane]](int sample, FloatVector depth) HWY_ATTR {
        count = spans_.put(count, id, sample, lane_bits(depth > hn::Load(kFloats, &depths[sample])));
      });
    }
    spans_.count = count;
    return lanes;
  }

  static constexpr int kSamplesTogether = SpanList<Samples>::kSamplesTogether;
  static constexpr int kMostFromTriangle = kSamples / kSamplesTogether;

  HWY_NOINLINE void list_with_depths(int lane, int32_t id) {
    constexpr uint32_t kTogether = (1 << kSamplesTogether) - 1;
    uint32_t count = fragments.count;
    scan<Samples>(setup_, lane, [&](uint32_t sample, FloatVector depth) HWY_ATTR {
      const uint32_t bits = lane_bits(depth > hn::Load(kFloats, &depths[sample]));
      Aligned<float, kVectorLanes> lanes;
      hn::Store(depth, kFloats, lanes.data());
      const uint32_t in_pixel = kSamplesTogether == Samples ? 0 : sample % Samples;
      for (uint32_t first = 0; first < kVectorLanes; first += kSamplesTogether) {
        const uint32_t samples = bits >> first & kTogether;
        fragments.places[count] =
            static_cast<int32_t>(sample / Samples + first / Samples + (samples << (in_pixel + kPixelBits)));
        std::memcpy(&fragment_depths_[count][in_pixel], &lanes[first], kSamplesTogether * sizeof(float));
        count += samples != 0 ? 1 : 0;
      }
    });
    for (uint32_t first = fragments.count; first < count; first += kLanes)
      store(Int(id), &fragments.ids[first]);
    fragments.count = count;
  }

  template <class Drain>
  HWY_INLINE void drain_fragments(const PlacedCall& call, const Drain& drain) {
    fragments.pad();
    drain(call);
    fragments.count = 0;
  }

  // The depth test is made again, as fragments of one list may hide each other.
  HWY_NOINLINE void keep_opaque_enough(const PlacedCall& call) {
    Shader shader(pass_.shading, *call.call.draw->material);
    TriangleLanes triangles(call);
    const bool is_blended = call.call.draw->material->blend_mode == BlendMode::blended;
    for (int first = 0; first < fragments.count; first += kLanes) {
      const Int kept =
          kept_samples(shader, triangles, &fragments.ids[first], fragments.centres(first, corner_), Samples) &
          shift_right<kPixelBits>(load(&fragments.places[first]));
      Aligned<int32_t> samples;
      store(kept, samples.data());
      for (uint32_t lanes = lane_bits(kept > 0); lanes != 0; lanes &= lanes - 1) {
        const int lane = std::countr_zero(lanes);
        const int index = first + lane;
        for (int k = 0; k < Samples; ++k) {
          const int sample = fragments.pixel(index) * Samples + k;
          if ((samples[lane] >> k & 1) == 0 || !(fragment_depths_[index][k] > depths[sample])) continue;
          depths[sample] = fragment_depths_[index][k];
          ids[sample] = fragments.ids[index];
          has_opaque_texels_ |= is_blended;
        }
      }
    }
  }

  const RasterPass& pass_;
  const int number_;
  const glm::ivec2 corner_;
  bool has_opaque_texels_ = false;
  int waiting_count_ = 0;
  Aligned<int32_t, kMostWaiting + 2 * kLanes> waiting_;
  Setup setup_;
  Aligned<float, kInRow> farthest_{};  // no sample of a column is farther
  SpanList<Samples> spans_;
  std::array<std::array<float, Samples>, FragmentList::kCapacity + 1> fragment_depths_;
};

}  // namespace diorama::software::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
