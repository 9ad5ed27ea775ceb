#include "backends/software/software_renderer.h"

#include <tbb/parallel_for.h>
#include <tbb/task_arena.h>

#include <algorithm>

#include "backends/software/clusters.h"
#include "backends/software/raster_pass.h"
#include "base/parallel.h"
#include "frame/draw_calls.h"
#include "frame/strokes.h"

namespace diorama {
namespace software {

DIORAMA_DEFINE_DISPATCH

namespace {

constexpr size_t kCallsInTask = 256;
constexpr uint32_t kLeastTrianglesInBins = 1024;
constexpr int kBinsPerThread = 4;
constexpr int kTilesInRun = 8;

uint32_t triangle_count(const DrawCall& call) {
  const Strokes* strokes = call.draw->strokes.get();
  return strokes ? strokes->count << (strokes->fan_bits + 1) : static_cast<uint32_t>(call.indices.size() / 3);
}

bool has_plain_points(const Draw& draw) {
  const shader::MaterialFeatures& features = draw.material->features;
  return draw.strokes && draw.mode == DrawMode::points &&
         !(is_shaded(features) || features.shadow_catcher || features.layered || features.maps ||
           features.world_ramp || features.screen_ramp || features.depth_shaded);
}

uint32_t strokes_end(std::span<const PlacedCall> calls) {
  const auto has_opaque_strokes = [](const PlacedCall& call) {
    return call.strokes && call.call.blend_mode == BlendMode::opaque;
  };
  while (!calls.empty() && !has_opaque_strokes(calls.back())) calls = calls.first(calls.size() - 1);
  return static_cast<uint32_t>(calls.size());
}

class SoftwareRenderer final : public Renderer {
 public:
  explicit SoftwareRenderer(const std::string& set) : name_(set), kernels_(kernels_for(set)) {}

  std::string device() const override { return name_; }

  void render(const Frame& frame, Image& image) override {
    draw_what_shading_reads(frame);
    draw_calls(frame, kernels_.draw_colors, image);
  }

  void render_radiance(const Frame& frame, RadianceImage& radiance) override {
    draw_what_shading_reads(frame);
    draw_calls(frame, kernels_.draw_radiance, radiance);
  }

  void render_aovs(const Frame& frame, AovImage& aovs) override {
    aovs.resize(frame.width, frame.height);
    const std::vector<DrawCall> calls = aov_draw_calls(frame);
    for (const Region& region : split_into_regions(frame, 1)) {
      draw_tiles(bin(frame, calls, region.view, region.rays, 1), kernels_.draw_aovs, {aovs, region.corner});
    }
  }

 private:
  void draw_what_shading_reads(const Frame& frame) {
    if (frame.features.shadows)
      shadows_.update(frame.shadows, [&](const auto& maps) { draw_shadow_maps(frame, maps); });
    backdrops_.resize(frame.backdrop_calls.size());
    for (size_t index = 0; index < backdrops_.size(); ++index) {
      draw_calls(backdrop_frame(frame, index), kernels_.draw_radiance, backdrops_[index].levels[0]);
      blur_levels(frame, backdrops_[index]);
    }
  }

  template <class Pixel>
  void draw_calls(const Frame& frame, void (*draw)(const RasterPass&, TileRun, const Target<Pixel>&),
                  Raster<Pixel>& raster) {
    raster.resize(frame.width, frame.height);
    for (const Region& region : split_into_regions(frame, frame.grid)) {
      draw_tiles(bin(frame, frame.calls, region.view, region.rays, frame.multisamples), draw,
                 {raster, region.corner});
    }
  }

  void draw_shadow_maps(const Frame& frame, const std::vector<ShadowMap>& maps) {
    const Shadows& shadows = frame.shadows;
    if (shadows.atlas_size != glm::ivec2(atlas_.width, atlas_.height)) {
      atlas_.resize(shadows.atlas_size.x, shadows.atlas_size.y);
    }
    for (const ShadowMap& map : maps) {
      const RasterPass pass =
          bin(frame, shadow_draw_calls(*shadows.draws, map.view), map.view, map.view.rays(), 1);
      draw_tiles(pass, kernels_.draw_depths, {atlas_, map.corner});
    }
  }

  void place_calls(std::span<const DrawCall> calls, const View& view) {
    placed_.resize(calls.size());
    uint32_t next_id = 1;
    for (size_t index = 0; index < calls.size(); ++index) {
      placed_[index].first_id = next_id;
      next_id += triangle_count(calls[index]);
      placed_[index].end_id = next_id;
    }
    const glm::dmat4 clip_from_render = view.clip_from_render();
    tbb::parallel_for(tbb::blocked_range<size_t>(0, calls.size(), kCallsInTask), [&](const auto& range) {
      for (size_t index = range.begin(); index < range.end(); ++index) {
        const Draw& draw = *calls[index].draw;
        placed_[index].call = calls[index];
        placed_[index].vertices = draw.mesh->vertices.data();
        placed_[index].clip_from_object = clip_from_render * view.render_from(draw.transform);
        placed_[index].instance = place(draw, view);
        placed_[index].strokes = draw.strokes.get();
        placed_[index].has_plain_points = has_plain_points(draw);
      }
    });
  }

  // The pass points into this renderer, and lasts until the next call.
  RasterPass bin(const Frame& frame, std::span<const DrawCall> calls, const View& view,
                 const shader::RayBlock& rays, int samples) {
    place_calls(calls, view);
    const IdRanges in_view = culler_.cull(placed_);
    const size_t most = size_t{1} * kBinsPerThread * tbb::this_task_arena::max_concurrency();
    const size_t count = std::min(block_count(id_count(in_view), kLeastTrianglesInBins), most);
    const std::vector<IdRanges> shares = split_evenly(in_view, count);
    if (bins_.size() < count) bins_.resize(count);
    const RasterPass pass{.shading = {&frame, &atlas_, rays, view.perspective, backdrops_},
                          .view = view,
                          .samples = samples,
                          .tiles = (view.size + kTileSide - 1) / kTileSide,
                          .guard = 2.0f * kGuardBand / glm::vec2(view.size),
                          .calls = placed_,
                          .bins = std::span(bins_).first(count),
                          .strokes_end = strokes_end(placed_)};
    tbb::parallel_for(size_t{0}, count, [&](size_t index) {
      bins_[index].clear();
      for (const IdRange& ids : shares[index]) kernels_.bin(pass, ids.first, ids.end, bins_[index]);
      bins_[index].sort(pass.tiles.x * pass.tiles.y);
    });
    return pass;
  }

  template <class Pixel>
  static void draw_tiles(const RasterPass& pass,
                         void (*draw)(const RasterPass&, TileRun, const Target<Pixel>&),
                         const Target<Pixel>& target) {
    const int runs_across = (pass.tiles.x + kTilesInRun - 1) / kTilesInRun;
    const auto draw_run = [&](int run) {
      const int first = run % runs_across * kTilesInRun;
      draw(pass, {run / runs_across, first, std::min(first + kTilesInRun, pass.tiles.x)}, target);
    };
    tbb::parallel_for(0, runs_across * pass.tiles.y, draw_run, tbb::simple_partitioner());
  }

  std::string name_;
  const Kernels& kernels_;
  std::vector<PlacedCall> placed_;
  ClusterCuller culler_;
  std::vector<Bins> bins_;
  std::vector<Backdrop> backdrops_;
  Raster<float> atlas_;
  ShadowCache shadows_;
};

}  // namespace
}  // namespace software

std::unique_ptr<Renderer> make_software_renderer(std::string_view instruction_set) {
  return std::make_unique<software::SoftwareRenderer>(choose_instruction_set(instruction_set));
}

}  // namespace diorama
