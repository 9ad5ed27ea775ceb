#include "backends/software/bins.h"

#include "base/counting_sort.h"

namespace diorama::software {
namespace {

// Tests the corner of the tile that lies farthest inside each edge.
bool may_touch(const ScreenTriangle& triangle, int64_t sign, int column, int row) {
  constexpr int kSide = kTileSide << kSubpixelBits;
  for (int from = 0; from < 3; ++from) {
    const int to = (from + 1) % 3;
    const int64_t dx = sign * (triangle.x[to] - triangle.x[from]);
    const int64_t dy = sign * (triangle.y[to] - triangle.y[from]);
    const int64_t x = (column + (dy < 0 ? 1 : 0)) * kSide - triangle.x[from];
    const int64_t y = (row + (dx > 0 ? 1 : 0)) * kSide - triangle.y[from];
    if (dx * y < dy * x) return false;
  }
  return true;
}

}  // namespace

void Bins::add_where_touching(const ScreenTriangle& triangle, BinEntry entry, glm::ivec2 low, glm::ivec2 high,
                              int tiles_across) {
  const bool is_small = low.x == high.x || low.y == high.y;
  const int64_t sign = triangle.area() < 0 ? -1 : 1;
  for (int row = low.y; row <= high.y; ++row) {
    for (int column = low.x; column <= high.x; ++column) {
      entry.tile = row * tiles_across + column;
      if (is_small || may_touch(triangle, sign, column, row)) add(entry);
    }
  }
}

void Bins::sort(int tile_count) {
  strokes.finish(tile_count);
  const auto for_each = [&](const auto& visit) {
    for (const BinEntry& entry : unsorted_) visit(entry.tile, entry);
  };
  if (sorted_.size() < unsorted_.size()) sorted_.resize(unsorted_.capacity());
  counting_sort(tile_count, starts_, for_each, [&](size_t /*count*/) { return sorted_.data(); });
}

}  // namespace diorama::software
