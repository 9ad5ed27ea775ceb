// The rays with which paths start: a box filter over the pixel, and a thin lens.
#pragma once

#include "backends/trace/kernels/directions.h"
#include "backends/trace/kernels/tile_context.h"

HWY_BEFORE_NAMESPACE();
namespace diorama::trace::HWY_NAMESPACE {

// The bits of a coordinate within a block of the sequence, with a gap after each.
HWY_INLINE Int spread_bits(Int x) {
  x = x & ((1 << kSequenceBlockBits) - 1);
  x = (x | shift_left<4>(x)) & 0x0f0f;
  x = (x | shift_left<2>(x)) & 0x3333;
  return (x | shift_left<1>(x)) & 0x5555;
}

// The whole part of a quotient of numbers below 2^22.
HWY_INLINE Int quotient(Int a, int divisor) {
  return nearest_int(floor((to_real(a) + 0.5f) / static_cast<float>(divisor)));
}

// The centre of each path's pixel.
HWY_INLINE Vec2 pixel_of(const TileContext& tile, const Paths& paths) {
  const Int pixel = quotient(paths.sums, kSumCount * kRuns);
  return {to_real(bit_field<0, kTraceTileBits>(pixel) + tile.corner.x) + 0.5f,
          to_real(shift_right<kTraceTileBits>(pixel) + tile.corner.y) + 0.5f};
}

inline HWY_NOINLINE Rays camera_rays(Shader& shader, const TileContext& tile, const Paths& paths) {
  const View& view = tile.pass.view;
  const Sequence sequence = tile.sequence_of(paths);
  Vec2 place = pixel_of(tile, paths);
  if (tile.pass.paths > 1) place = place + (sequence.pair(Purpose::pixel) - Vec2(0.5f, 0.5f));
  Vec3 origin = shader.ray_origin(place);
  Vec3 direction = shader.ray_direction(place);  // 1 long along the view's axis
  if (tile.tracing.lens_radius > 0) {
    const Vec2 disc = in_disc(shader, sequence.pair(Purpose::lens)) * tile.tracing.lens_radius;
    const Vec3 shift = vec3(view.axes[0]) * disc.x + vec3(view.axes[1]) * disc.y;
    origin = origin + shift;
    direction = direction - shift * (1 / tile.tracing.focus);
  }
  // An orthographic view may begin behind its eye, and a ray cannot.
  const double start = std::min(view.near, 0.0);
  origin = origin + direction * static_cast<float>(start * view.scale);
  const auto depth = [&](double plane) {
    return static_cast<float>(std::min((plane - start) * view.scale, 1e30));
  };
  const Real length = sqrt(dot(direction, direction));
  return {origin,
          min(length * depth(view.far), kUnbounded),
          direction * (1.0f / length),
          kCameraRay,
          length * depth(view.near),
          kMissed,
          0,
          kMissed};
}

// Queues paths `first` to `end` of a tile `width` wide, whose pixels have theirs in turn.
inline HWY_NOINLINE void start_paths(Shader& shader, const TileContext& tile, int width, int first, int end) {
  const int count = tile.pass.paths;
  const View& view = tile.pass.view;
  const auto footprint = static_cast<float>(view.render_pixel().y) * tile.footprint;
  for (; first < end; first += kLanes) {
    const Int beyond = lane_numbers() + first % count;
    const Int pixels_on = quotient(beyond, count);
    const Int path = beyond - pixels_on * count;
    const Int pixel = pixels_on + first / count;
    const Int y = quotient(pixel, width), x = pixel - y * width;
    const Int morton = spread_bits(x + tile.corner.x) | shift_left<1>(spread_bits(y + tile.corner.y));
    const Int run = shift_left<kRunBits>(shift_left<kTraceTileBits>(y) + x) + quotient(path * kRuns, count);
    const Paths paths{
        .throughput = Vec3(shader.scene.exposure),
        .pdf = 0.0f,
        .ambient = Vec3(0.0f),
        .cone_width = view.perspective ? 0 : footprint,
        .absorption = Vec3(0.0f),
        .cone_angle = view.perspective ? footprint : 0,
        .sample = reversed_bits(morton * static_cast<int32_t>(std::bit_ceil<uint32_t>(count)) + path),
        .sums = run * kSumCount,
        .state = 0,
        .alpha = 0.0f};
    enqueue(camera_rays(shader, tile, paths), paths, first_lanes(end - first), tile.workspace.camera_paths);
  }
}

}  // namespace diorama::trace::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
