#include "backends/software/clipping.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "backends/simd/rounding.h"
#include "base/polygon.h"

namespace diorama::software {
namespace {

// A corner that was not cut must land where the vector code puts it, so this does the same sums.
int32_t snap(float projected, int pixels) {
  constexpr float kLimit = (kGuardBand + 1) << kSubpixelBits;
  const int half = pixels << (kSubpixelBits - 1);
  const float rounded =
      std::clamp(projected * static_cast<float>(half), -kLimit, kLimit) + simd::kRoundingBias;
  return std::bit_cast<int32_t>(rounded) - std::bit_cast<int32_t>(simd::kRoundingBias) + half;
}

void bin_piece(const RasterPass& pass, const ScreenTriangle& piece, uint32_t call, Bins& bins) {
  const int64_t area = piece.area();
  const Winding winding = area > 0 ? Winding::clockwise : Winding::counterclockwise;
  if (area == 0 || winding == pass.calls[call].call.culled) return;
  const auto [left, right] = std::ranges::minmax(piece.x);
  const auto [top, bottom] = std::ranges::minmax(piece.y);
  const glm::ivec2 low = glm::max(glm::ivec2(left, top) >> kSubpixelBits, 0);
  const glm::ivec2 high = glm::min(glm::ivec2(right, bottom) >> kSubpixelBits, pass.view.size - 1);
  if (low.x > high.x || low.y > high.y) return;
  bins.add_where_touching(piece, {bins.add_piece(piece), call, 0, 0}, low >> kTileBits, high >> kTileBits,
                          pass.tiles.x);
}

}  // namespace

void clip_and_bin(const RasterPass& pass, const std::array<glm::vec4, 3>& corners, uint32_t id, uint32_t call,
                  Bins& bins) {
  ConvexPolygon polygon;
  for (const glm::vec4& corner : corners) {
    if (!std::isfinite(corner.x + corner.y + corner.z + corner.w)) return;
    polygon.add(corner);
  }
  const glm::dvec2 guard = pass.guard;
  for (const glm::dvec4& plane : {glm::dvec4(0, 0, -1, 1),
                                  {0, 0, 1, 0},
                                  {1, 0, 0, guard.x},
                                  {-1, 0, 0, guard.x},
                                  {0, 1, 0, guard.y},
                                  {0, -1, 0, guard.y}}) {
    polygon = polygon.clipped(plane);
  }
  // A fan: corner 0 stays, and each new corner pushes the last one back.
  ScreenTriangle piece{.x = {}, .y = {}, .z = {}, .id = id};
  for (int index = 0; index < polygon.count; ++index) {
    const glm::vec4 corner = polygon.corners[index];
    if (!(corner.w > 1e-30f)) return;
    const float inverse_w = 1 / corner.w;
    const int slot = index == 0 ? 0 : 2;
    piece.x[1] = piece.x[2];
    piece.y[1] = piece.y[2];
    piece.z[1] = piece.z[2];
    piece.x[slot] = snap(corner.x * inverse_w, pass.view.size.x);
    piece.y[slot] = snap(corner.y * inverse_w, pass.view.size.y);
    piece.z[slot] = corner.z * inverse_w;
    if (index >= 2) bin_piece(pass, piece, call, bins);
  }
}

}  // namespace diorama::software
