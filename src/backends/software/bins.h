// Tiles, and the lists of triangles that touch each.
#pragma once

#include <array>
#include <cstdint>
#include <glm/glm.hpp>
#include <span>
#include <vector>

#include "backends/software/stroke_bins.h"

namespace diorama::software {

constexpr int kSubpixelBits = 8;
constexpr int kTileBits = 5;
constexpr int kTileSide = 1 << kTileBits;
constexpr int kTilePixels = kTileSide * kTileSide;

// Triangles are clipped this many pixels from the view's centre. With the tile's side, it keeps
// every edge function within 32 bits.
constexpr int kGuardBand = 4090;

// A triangle on the screen, in 256ths of a pixel.
struct ScreenTriangle {
  std::array<int32_t, 3> x;
  std::array<int32_t, 3> y;
  std::array<float, 3> z;
  uint32_t id;

  // Twice the area; positive if it is seen clockwise.
  int64_t area() const { return int64_t{x[1] - x[0]} * (y[2] - y[0]) - int64_t{y[1] - y[0]} * (x[2] - x[0]); }
};

// Triangles that may touch a tile: for each bit set in `lanes`, the one that many after `first`.
// With no bit set, it is the piece number `first` of a clipped triangle.
struct BinEntry {
  uint32_t first;
  uint32_t call;
  uint32_t lanes;
  uint32_t tile;
};

// The tiles that one run of triangles touches. Each is filled by one thread.
class alignas(64) Bins {
 public:
  StrokeBins strokes;

  void clear() {
    strokes.clear();
    unsorted_.clear();
    pieces_.clear();
  }

  void add(const BinEntry& entry) { unsorted_.push_back(entry); }

  // Adds the entry to each tile from `low` to `high` that the triangle's edges do not rule out.
  void add_where_touching(const ScreenTriangle& triangle, BinEntry entry, glm::ivec2 low, glm::ivec2 high,
                          int tiles_across);

  uint32_t add_piece(const ScreenTriangle& piece) {
    pieces_.push_back(piece);
    return static_cast<uint32_t>(pieces_.size() - 1);
  }

  // Groups the entries by tile, each group in the order that they were added.
  void sort(int tile_count);

  std::span<const BinEntry> of_tile(int tile) const {
    return {sorted_.data() + starts_[tile], sorted_.data() + starts_[tile + 1]};
  }
  const ScreenTriangle& piece(uint32_t number) const { return pieces_[number]; }

 private:
  std::vector<BinEntry> unsorted_;
  std::vector<BinEntry> sorted_;
  std::vector<uint32_t> starts_;
  std::vector<ScreenTriangle> pieces_;
};

}  // namespace diorama::software
