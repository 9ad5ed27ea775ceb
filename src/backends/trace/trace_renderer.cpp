#include "backends/trace/trace_renderer.h"

#include <tbb/enumerable_thread_specific.h>
#include <tbb/parallel_for.h>

#include <algorithm>
#include <atomic>

#include "backends/software/software_renderer.h"
#include "backends/trace/trace_pass.h"
#include "base/contract.h"

namespace diorama {
namespace trace {

DIORAMA_DEFINE_DISPATCH

namespace {

// The image is finished in bands of about this many pixels, so that the film's memory is bounded.
constexpr int kBandPixels = 1 << 18;
constexpr int kLeastBandRows = 64;
static_assert(kFilterReach % kTraceTileSide == 0 && kLeastBandRows % kTraceTileSide == 0);

int channel_count(const Frame& frame, const TraceScene& scene) {
  const Channel last = scene.has_catcher                     ? Channel::shadow
                       : scene.has_glass && !frame.shows_sky ? Channel::through
                                                             : Channel::reflection;
  return static_cast<int>(last) + 1;
}

class TraceRenderer final : public Renderer {
 public:
  explicit TraceRenderer(std::string_view instruction_set)
      : rasteriser_(make_software_renderer(instruction_set)), kernels_(kernels_for(rasteriser_->device())) {}

  std::string device() const override { return rasteriser_->device(); }

  void render(const Frame& frame, Image& image) override { draw(frame, kernels_.resolve_colors, image); }

  void render_radiance(const Frame& frame, RadianceImage& radiance) override {
    draw(frame, kernels_.resolve_radiance, radiance);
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
    TracePass pass{.shading = {&frame, nullptr, frame.view.rays(), frame.view.perspective}, .scene = &scene};
    pass.sky = update_sky(pass);
    pass.emitters =
        sample_emitters(scene, frame.view, [&](std::span<const Hit> hits, std::span<glm::vec4> out) {
          SortedHits sorted;
          sorted.hits.assign(hits.begin(), hits.end());
          kernels_.read_emission(pass, sorted, out);
        });

    const bool denoises = frame.tracing->denoise;
    const int apron = denoises ? kFilterReach : 0;
    const int band = std::max(kBandPixels / frame.width / kTraceTileSide * kTraceTileSide, kLeastBandRows);
    const int rows = std::min(band + 2 * apron, frame.height);
    film_.width = frame.width;
    film_.first_row = film_.end_row = 0;
    film_.channels = channel_count(frame, scene);
    film_.raw.resize(frame.width, rows, Film::plane_of(static_cast<Channel>(film_.channels)));
    if (denoises) film_.denoised.resize(frame.width, rows, kLightPlanes * (film_.channels + 1));
    raster.resize(frame.width, frame.height);
    traced_pixels_ = 0;
    for (int top = 0; top < frame.height; top += band) {
      const int bottom = std::min(top + band, frame.height);
      advance_film(pass, std::max(top - apron, 0), std::min(bottom + apron, frame.height));
      if (denoises) denoise();
      tbb::parallel_for(top, bottom, [&](int row) { resolve(pass, film_, row, raster.row(row)); });
    }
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
    const double all_pixels = static_cast<double>(pass.frame().width) * pass.frame().height;
    const auto trace_tile = [&](int tile) {
      const glm::ivec2 corner = low + glm::ivec2(tile % tiles.x, tile / tiles.x) * kTraceTileSide;
      const glm::ivec2 size = glm::min(high - corner, kTraceTileSide);
      Workspace& workspace = workspaces_.local();
      kernels_.trace_tile(pass, corner, size, workspace);
      film_.develop(workspace.sums, corner, size, pass.frame().tracing->paths);
      const int64_t done = traced_pixels_ += size.x * size.y;
      if (progress_) progress_(static_cast<double>(done) / all_pixels);
    };
    tbb::parallel_for(0, tiles.x * tiles.y, trace_tile, tbb::simple_partitioner());
  }

  void denoise() {
    for (int channel = 0; channel < film_.channels; ++channel) {
      for (int step = 0; step <= kFilterPasses; ++step) {
        tbb::parallel_for(film_.first_row, film_.end_row, [&](int row) {
          kernels_.denoise(film_, static_cast<Channel>(channel), step, row);
        });
      }
    }
  }

  std::unique_ptr<Renderer> rasteriser_;
  const Kernels& kernels_;
  BvhCache bvhs_;
  std::shared_ptr<const Texture> sky_source_;
  SkyLight sky_;
  Film film_;
  tbb::enumerable_thread_specific<Workspace> workspaces_;
  FrameProgress progress_;
  std::atomic<int64_t> traced_pixels_ = 0;
};

}  // namespace
}  // namespace trace

std::unique_ptr<Renderer> make_trace_renderer(std::string_view instruction_set) {
  return std::make_unique<trace::TraceRenderer>(instruction_set);
}

}  // namespace diorama
