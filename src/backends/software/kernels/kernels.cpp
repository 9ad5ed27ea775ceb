// The stages put together. CMake compiles this file once for each instruction set.

#include <numeric>

#include "backends/software/kernels/resolve.h"
#include "backends/software/kernels/sky.h"
#include "backends/software/kernels/stroke_binning.h"
#include "backends/software/kernels/tile.h"
#include "backends/software/kernels/window.h"

HWY_BEFORE_NAMESPACE();
namespace diorama::software::HWY_NAMESPACE {
namespace {

const ShaderMaterial kNoMaterial{};

// Calls draw(column, contents) for each tile with triangles, and skip(run) for the stretches between.
template <class Draw, class Skip>
HWY_INLINE void for_each_tile(const RasterPass& pass, TileRun run, bool draws_all, const Draw& draw,
                              const Skip& skip) {
  int first_empty = run.first_column;
  for (int column = run.first_column; column < run.end_column; ++column) {
    const TileContents contents(pass, run.row * pass.tiles.x + column);
    if (contents.empty() && !draws_all) continue;
    if (first_empty < column) skip(TileRun{run.row, first_empty, column});
    draw(column, contents);
    first_empty = column + 1;
  }
  if (first_empty < run.end_column) skip(TileRun{run.row, first_empty, run.end_column});
}

template <class Canvas>
HWY_NOINLINE void paint_sky(const RasterPass& pass, const FragmentList& list, const glm::ivec2& corner,
                            Canvas& canvas) {
  Shader shader(pass.shading, kNoMaterial);
  SkyShader(shader, corner)
      .for_each_vector(list.places.data(), list.count, [&](int first, const Vec3& radiance) HWY_ATTR {
        canvas.add(shader, {radiance, 1.0f}, list, first);
      });
}

template <class Canvas>
HWY_NOINLINE void paint(const RasterPass& pass, const PlacedCall* call, const FragmentList& list,
                        const glm::ivec2& corner, Canvas& canvas) {
  if (!call) return paint_sky(pass, list, corner, canvas);
  Shader shader(pass.shading, *call->call.draw->material);
  const bool has_alpha = call->call.blend_mode == BlendMode::blended || shader.features.transmission;
  const auto shade = fastest_shade(shader);
  TriangleLanes triangles(*call);
  for (int first = 0; first < list.count; first += kLanes) {
    if (!call->has_plain_points) triangles.load(&list.ids[first]);
    Vec4 radiance =
        call->has_plain_points
            ? shade_plain_points(shader, *call, std::span(list.ids).first(list.count).subspan(first))
            : shade(pass.shading, triangles, list.centres(first, corner));
    if (!has_alpha) radiance.w = 1.0f;
    canvas.add(shader, radiance, list, first);
  }
}

template <int Samples, class Canvas>
HWY_NOINLINE void paint_opaque(const RasterPass& pass, const Tile<Samples>& tile,
                               const TileContents& contents, Canvas& canvas) {
  const bool shows_sky = pass.shading.frame->shows_sky;
  FragmentList visible;
  list_visible<Samples>(tile.ids.data(), shows_sky ? 0 : 1, visible);
  for_each_call(pass, shows_sky ? !contents.has_opaque : contents.has_one_call, visible,
                [&](const PlacedCall* call, const FragmentList& list)
                    HWY_ATTR { paint(pass, call, list, tile.corner(), canvas); });
}

// The two canvases round differently. The choice therefore goes by whether a blended sample shows,
// and not by what the bins hold, which varies with the width of a vector.
template <int Samples>
HWY_NOINLINE void color_tile(const RasterPass& pass, int column, int row, const TileContents& contents,
                             TilePixels& pixels) {
  Tile<Samples> tile(pass, column, row);
  Shader shader(pass.shading, kNoMaterial);
  const bool has_glass = !pass.shading.frame->backdrop_calls.empty();
  if (contents.has_blended || has_glass) {
    SampleLayers<Samples> layers;
    bool is_layered = has_glass || tile.has_opaque_texels();
    if (is_layered) paint_opaque(pass, tile, contents, layers);
    tile.draw_blended([&](const PlacedCall& call) HWY_ATTR {
      if (!std::exchange(is_layered, true)) paint_opaque(pass, tile, contents, layers);
      paint(pass, &call, tile.fragments, tile.corner(), layers);
    });
    if (is_layered) return resolve(shader, layers, tile.corner().y, pass.shading.frame->grid, pixels);
  }
  PixelSums<Samples> sums;
  paint_opaque(pass, tile, contents, sums);
  resolve(shader, sums, tile.corner().y, pass.shading.frame->grid, pixels);
}

// Through the very arithmetic of a tile with triangles that show nowhere, as the bins do not decide a value.
HWY_NOINLINE void fill_gradient(const RasterPass& pass, int row, const Window<Rgba8>& window) {
  Shader shader(pass.shading, kNoMaterial);
  const int grid = pass.shading.frame->grid;
  TilePixels pixels;
  resolve(shader, PixelSums<1>(), row * kTileSide, grid, pixels);
  for (int y = 0; y < window.size.y; ++y)
    std::fill_n(window.first + y * window.stride, window.size.x,
                std::bit_cast<Rgba8>(pixels[y * kTileSide / grid]));
}

// The same values as color_tile gives where no triangle shows, with no lists or sums between.
HWY_NOINLINE void sky_tile(const RasterPass& pass, int column, int row, TilePixels& pixels) {
  Shader shader(pass.shading, kNoMaterial);
  const glm::ivec2 corner = glm::ivec2(column, row) * kTileSide;
  static constexpr auto kEveryPixel = [] {
    TilePixels numbers{};
    std::iota(numbers.begin(), numbers.end(), 0);
    return numbers;
  }();
  SkyShader(shader, corner)
      .for_each_vector(kEveryPixel.data(), kTilePixels, [&](int first, const Vec3& radiance) HWY_ATTR {
        const Vec4 background = shader.background_at(pixel_centres(lane_numbers() + first, corner).y);
        store(to_rgba8(shader, PixelSums<1>::mean_of_one(shader, radiance, background)), &pixels[first]);
      });
}

void draw_colors(const RasterPass& pass, TileRun run, const Target<Rgba8>& target) {
  const Frame& frame = *pass.shading.frame;
  const auto draw = [&](int column, const TileContents& contents) HWY_ATTR {
    TilePixels pixels;
    if (contents.empty() && frame.grid == 1 && frame.backdrop_calls.empty()) {
      sky_tile(pass, column, run.row, pixels);
    } else {
      (pass.samples == 1 ? color_tile<1> : color_tile<4>)(pass, column, run.row, contents, pixels);
    }
    Window(pass, target, {run.row, column, column + 1}, frame.grid)
        .copy(pixels.data(), kTileSide / frame.grid);
  };
  for_each_tile(pass, run, frame.shows_sky, draw, [&](const TileRun& empty) HWY_ATTR {
    const Window window(pass, target, empty, frame.grid);
    if (frame.features.gradient) return fill_gradient(pass, run.row, window);
    window.fill(frame.background);
  });
  hwy::FlushStream();
}

template <int Samples>
HWY_NOINLINE void radiance_tile(const RasterPass& pass, int column, int row, const TileContents& contents,
                                const Window<glm::vec4>& window) {
  Tile<Samples> tile(pass, column, row);
  SampleLayers<Samples> layers;
  paint_opaque(pass, tile, contents, layers);
  if (contents.has_blended)
    tile.draw_blended([&](const PlacedCall& call)
                          HWY_ATTR { paint(pass, &call, tile.fragments, tile.corner(), layers); });
  const int grid = pass.shading.frame->grid;
  const float share = 1.0f / static_cast<float>(grid * grid);
  for (int y = 0; y < window.size.y; ++y) {
    for (int x = 0; x < window.size.x; ++x) {
      const int first = (y * kTileSide + x) * grid;
      glm::vec4 sum = layers.radiance(first);
      for (int cell = 1; cell < grid * grid; ++cell)
        sum += layers.radiance(first + cell / grid * kTileSide + cell % grid);
      window.first[y * window.stride + x] = sum * share;
    }
  }
}

void draw_radiance(const RasterPass& pass, TileRun run, const Target<glm::vec4>& target) {
  const Frame& frame = *pass.shading.frame;
  const auto draw = [&](int column, const TileContents& contents) HWY_ATTR {
    const Window window(pass, target, {run.row, column, column + 1}, frame.grid);
    (pass.samples == 1 ? radiance_tile<1> : radiance_tile<4>)(pass, column, run.row, contents, window);
  };
  for_each_tile(pass, run, frame.shows_sky, draw, [&](const TileRun& empty) HWY_ATTR {
    Window(pass, target, empty, frame.grid).fill(glm::vec4(0));
  });
}

void draw_depths(const RasterPass& pass, TileRun run, const Target<float>& target) {
  const auto draw = [&](int column, const TileContents& /*contents*/) HWY_ATTR {
    const Tile<1> tile(pass, column, run.row);
    Window(pass, target, {run.row, column, column + 1}).copy(tile.depths.data(), kTileSide);
  };
  for_each_tile(pass, run, false, draw,
                [&](const TileRun& empty) HWY_ATTR { Window(pass, target, empty).fill(0); });
}

void describe(const RasterPass& pass, const PlacedCall& call, const FragmentList& list,
              const glm::ivec2& corner, std::span<AovSample> points) {
  Shader shader(pass.shading, *call.call.draw->material);
  TriangleLanes triangles(call);
  for (int first = 0; first < list.count; first += kLanes) {
    triangles.load(&list.ids[first]);
    const Interpolator at(shader, triangles, list.centres(first, corner));
    const Vec3 normal = shader.lit_normal(at.fragment);
    const Real depth = dot(at.fragment.position, vec3(pass.view.axes[2] / pass.view.scale));
    Aligned<glm::vec4> lanes;
    store_records({normal, depth}, lanes);
    for (int lane = 0; lane < kLanes; ++lane) {
      points[list.pixel(first + lane)] = {lanes[lane], lanes[lane].w, call.call.draw->surface_id};
    }
  }
}

void draw_aovs(const RasterPass& pass, TileRun run, const Target<AovSample>& target) {
  const auto draw = [&](int column, const TileContents& contents) HWY_ATTR {
    Tile<1> tile(pass, column, run.row);
    std::array<AovSample, kTilePixels> points{};
    list_visible<1>(tile.ids.data(), 1, tile.fragments);
    for_each_call(pass, contents.has_one_call, tile.fragments,
                  [&](const PlacedCall* call, const FragmentList& list)
                      HWY_ATTR { describe(pass, *call, list, tile.corner(), points); });
    Window(pass, target, {run.row, column, column + 1}).copy(points.data(), kTileSide);
  };
  for_each_tile(pass, run, false, draw,
                [&](const TileRun& empty) HWY_ATTR { Window(pass, target, empty).fill({}); });
}

}  // namespace

extern const Kernels kKernels{bin_ids, draw_colors, draw_radiance, draw_depths, draw_aovs};

}  // namespace diorama::software::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
