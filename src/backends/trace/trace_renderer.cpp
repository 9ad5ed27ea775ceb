#include "backends/trace/trace_renderer.h"

#include <tbb/enumerable_thread_specific.h>
#include <tbb/parallel_for.h>

#include <algorithm>
#include <atomic>

#include "backends/software/software_renderer.h"
#include "backends/trace/trace_pass.h"
#include "base/contract.h"
#include "frame/stroke_meshes.h"

namespace diorama {
namespace trace {

DIORAMA_DEFINE_DISPATCH

namespace {

constexpr int kFilterPasses = 4;  // at one cell to a pixel
constexpr int kLeastBandRows = 64;

// A tone map bends edges and thin highlights unless it comes before the pixel's mean, as it does in the
// raster backends. Each quarter of a pixel is then mapped on its own, if it has the paths to be denoised.
int grid_for(const Frame& frame) {
  const bool has_tone_map = frame.features.neutral_tone_map || frame.features.aces_tone_map;
  return has_tone_map && frame.tracing->denoise && frame.tracing->paths >= 4 * kRuns ? 2 : 1;
}

int channel_count(const Frame& frame, const TraceScene& scene) {
  const Channel last = scene.has_catcher                     ? Channel::shadow
                       : scene.has_glass && !frame.shows_sky ? Channel::through
                                                             : Channel::reflection;
  return static_cast<int>(last) + 1;
}

class TraceRenderer final : public Renderer {
 public:
  explicit TraceRenderer(const TraceOptions& options)
      : rasteriser_(make_software_renderer(options.instruction_set)),
        kernels_(kernels_for(rasteriser_->device())),
        band_size_(options.band_size) {}

  std::string device() const override { return rasteriser_->device(); }

  void render(const Frame& frame, Image& image) override {
    draw(with_strokes_expanded(frame), kernels_.resolve_colors, image);
  }

  void render_radiance(const Frame& frame, RadianceImage& radiance) override {
    draw(with_strokes_expanded(frame), kernels_.resolve_radiance, radiance);
  }

  // These hold the nearest surface at a pixel's centre, which the rasteriser finds sooner.
  void render_aovs(const Frame& frame, AovImage& aovs) override { rasteriser_->render_aovs(frame, aovs); }
  void render_albedo(const Frame& frame, RadianceImage& albedo) override {
    rasteriser_->render_albedo(frame, albedo);
  }

  void report_progress_to(const FrameProgress& progress) override { progress_ = progress; }

 private:
  template <class Pixel>
  void draw(const Frame& frame, void (*resolve)(const TracePass&, const Film&, int, std::span<Pixel>),
            Raster<Pixel>& raster) {
    DIORAMA_ASSERT(frame.tracing && frame.grid == 1);
    const TraceScene scene = bvhs_.scene_of(frame);
    const TracePass pass = begin_pass(frame, scene);
    film_.width = pass.view.size.x;
    film_.first_row = film_.end_row = 0;
    film_.channels = channel_count(frame, scene);
    film_.filter_passes = frame.tracing->denoise ? kFilterPasses + pass.grid - 1 : 0;
    // Bands and their aprons are whole tiles.
    const int apron = film_.filter_reach();
    const int band = std::max(band_size_ / film_.width / kTraceTileSide * kTraceTileSide, kLeastBandRows);
    const int height = pass.view.size.y;
    const int rows = std::min(band + 2 * apron, height);
    film_.raw.resize(film_.width, rows, Film::plane_of(static_cast<Channel>(film_.channels)));
    if (apron > 0) film_.denoised.resize(film_.width, rows, kLightPlanes * (film_.channels + 1));
    raster.resize(frame.width, frame.height);
    traced_cells_ = 0;
    for (int top = 0; top < height; top += band) {
      const int bottom = std::min(top + band, height);
      advance_film(pass, std::max(top - apron, 0), std::min(bottom + apron, height));
      if (apron > 0) denoise(top, bottom);
      tbb::parallel_for(top / pass.grid, bottom / pass.grid,
                        [&](int row) { resolve(pass, film_, row, raster.row(row)); });
    }
  }

  TracePass begin_pass(const Frame& frame, const TraceScene& scene) {
    TracePass pass{.scene = &scene, .grid = grid_for(frame), .view = frame.view};
    pass.view.size *= pass.grid;
    pass.paths = (frame.tracing->paths - 1) / (pass.grid * pass.grid) + 1;
    pass.shading = {&frame, nullptr, pass.view.rays(), pass.view.perspective};
    pass.sky = update_sky(pass);
    pass.emitters =
        sample_emitters(scene, frame.view, [&](std::span<const Hit> hits, std::span<glm::vec4> radiances) {
          SortedHits sorted;
          sorted.hits.assign(hits.begin(), hits.end());
          kernels_.read_emission(pass, sorted, radiances);
        });
    return pass;
  }

  const SkyLight* update_sky(const TracePass& pass) {
    const Frame& frame = pass.frame();
    if (!frame.features.environment) return nullptr;
    if (sky_source_ == frame.tables[shader::kSkyTable]) return &sky_;
    const SkyGrid grid = sky_grid(frame.scene, frame.features.cube_environment);
    Texels cells(grid.size.x, grid.size.y);
    tbb::parallel_for(0, cells.height, [&](int row) {
      std::vector<glm::vec4> radiances(cells.width);
      kernels_.read_sky(pass, grid, row, radiances);
      std::ranges::transform(radiances, cells.row(row).begin(), [](const glm::vec4& radiance) {
        return encode_texel(radiance, Encoding::rgb9e5);
      });
    });
    sky_ = make_sky_light(std::move(cells));
    sky_source_ = frame.tables[shader::kSkyTable];
    return &sky_;
  }

  // Makes the film hold these rows. It keeps those that it has, and traces the rest.
  void advance_film(const TracePass& pass, int first_row, int end_row) {
    film_.raw.scroll(first_row - film_.first_row);
    film_.first_row = first_row;
    const glm::ivec2 low(0, std::exchange(film_.end_row, end_row));
    const glm::ivec2 high(film_.width, end_row);
    const glm::ivec2 tiles = (high - low + kTraceTileSide - 1) / kTraceTileSide;
    const double all_cells = static_cast<double>(pass.view.size.x) * pass.view.size.y;
    const auto trace_tile = [&](int tile) {
      const glm::ivec2 corner = low + glm::ivec2(tile % tiles.x, tile / tiles.x) * kTraceTileSide;
      const glm::ivec2 size = glm::min(high - corner, kTraceTileSide);
      Workspace& workspace = workspaces_.local();
      kernels_.trace_tile(pass, corner, size, workspace);
      film_.develop(workspace.sums, corner, size, pass.paths);
      const int64_t done = traced_cells_ += size.x * size.y;
      if (progress_) progress_(static_cast<double>(done) / all_cells);
    };
    tbb::parallel_for(0, tiles.x * tiles.y, trace_tile, tbb::simple_partitioner());
  }

  // Each step covers the rows that the steps after it will reach.
  void denoise(int top, int bottom) {
    for (int channel = 0; channel < film_.channels; ++channel) {
      for (int step = 0; step <= film_.filter_passes; ++step) {
        const int reach = film_.filter_reach() - (2 << step);
        tbb::parallel_for(
            std::max(top - reach, film_.first_row), std::min(bottom + reach, film_.end_row),
            [&](int row) { kernels_.denoise(film_, static_cast<Channel>(channel), step, row); });
      }
    }
  }

  std::unique_ptr<Renderer> rasteriser_;
  const Kernels& kernels_;
  int band_size_;
  BvhCache bvhs_;
  std::shared_ptr<const Texture> sky_source_;
  SkyLight sky_;
  Film film_;
  tbb::enumerable_thread_specific<Workspace> workspaces_;
  FrameProgress progress_;
  std::atomic<int64_t> traced_cells_ = 0;
};

}  // namespace
}  // namespace trace

std::unique_ptr<Renderer> make_trace_renderer(const TraceOptions& options) {
  return std::make_unique<trace::TraceRenderer>(options);
}

}  // namespace diorama
