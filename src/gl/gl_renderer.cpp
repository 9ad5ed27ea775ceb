#include "gl/gl_renderer.h"

#include <algorithm>

#include "frame/batches.h"
#include "gl/context.h"
#include "gl/painter.h"
#include "gl/target.h"

namespace diorama {
namespace gl {
namespace {

constexpr int kManyLightsSide = 1024;  // of a region; adding up passes takes 112 bytes a pixel

void clear(const glm::vec4& color) {
  glClearColor(color.x, color.y, color.z, color.w);
  glClear(GL_COLOR_BUFFER_BIT | GL_DEPTH_BUFFER_BIT);
}

// Reads the framebuffer that is bound into its place in a raster.
template <class Pixel>
void read_pixels(const Region& region, GLenum layout, GLenum type, Raster<Pixel>& raster) {
  glPixelStorei(GL_PACK_ROW_LENGTH, raster.width);
  glReadPixels(0, 0, region.size.x, region.size.y, layout, type,
               &raster.at(region.corner.x, region.corner.y));
}

// The passes of a frame. Its context is in use whenever it is called.
class Pipeline {
 public:
  explicit Pipeline(int longest_side)
      : longest_side_(
            std::min({longest_side, kRegionSide, integer_limit(GL_MAX_TEXTURE_SIZE) - 2 * kViewportMargin})) {
  }

  void render(const Frame& frame, Image& image) {
    painter_.set_frame(frame);
    update_shadows(frame.shadows);
    image.resize(frame.width, frame.height);
    const bool has_many_lights = frame.lights.size() > shader::kLightsInPass;
    const bool blends = !frame.batches.empty() && frame.batches.back().coverage == Coverage::blended;
    const bool is_simple = !has_many_lights && !blends && frame.grid == 1 && frame.background.a == 255;
    const int side = has_many_lights
                         ? std::min({longest_side_, kManyLightsSide, integer_limit(GL_MAX_TEXTURE_SIZE) / 4})
                         : longest_side_;
    for (const Region& region : split_into_regions(frame, frame.grid, side)) {
      if (is_simple) {
        draw_display_colors(frame, region);
      } else {
        draw_and_resolve_radiance(frame, region);
      }
      read_pixels(region, GL_RGBA, GL_UNSIGNED_BYTE, image);
    }
  }

  void render_surfaces(const Frame& frame, SurfaceImage& surfaces) {
    painter_.set_frame(frame);
    const std::vector<Batch> batches = surface_batches(frame);
    Raster<glm::vec4> shapes(frame.width, frame.height);
    Raster<uint32_t> ids(frame.width, frame.height);
    for (const Region& region : split_into_regions(frame, 1, longest_side_)) {
      surfaces_.bind({region.size, 1, {GL_RGBA32F, GL_R32UI, kDepthFormat}});
      clear(glm::vec4(0));
      glClearBufferuiv(GL_COLOR, 1, std::array<GLuint, 4>{}.data());
      painter_.set_view(region.view, region.rays);
      painter_.draw_batches(batches, Purpose::surface);
      glReadBuffer(GL_COLOR_ATTACHMENT0);
      read_pixels(region, GL_RGBA, GL_FLOAT, shapes);
      glReadBuffer(GL_COLOR_ATTACHMENT1);
      read_pixels(region, GL_RED_INTEGER, GL_UNSIGNED_INT, ids);
    }
    surfaces.resize(frame.width, frame.height);
    std::ranges::transform(shapes.pixels, ids.pixels, surfaces.pixels.begin(),
                           [](const glm::vec4& shape, uint32_t id) {
                             return SurfacePoint{shape, shape.w, id};
                           });
  }

 private:
  void update_shadows(const Shadows& shadows) {
    const std::vector<ShadowMap> stale = stale_maps(shadows, shadows_);
    shadows_ = {};  // in case drawing throws
    if (!stale.empty()) {
      check_texture_size(shadows.atlas_size, "a shadow atlas");
      atlas_.bind({shadows.atlas_size, 1, {kDepthFormat}});
      atlas_.bind_texture(kShadowUnit);
    }
    for (const ShadowMap& map : stale) {
      glScissor(map.corner.x, map.corner.y, map.view.size.x, map.view.size.y);
      glEnable(GL_SCISSOR_TEST);
      glClear(GL_DEPTH_BUFFER_BIT);
      painter_.set_view(map.view, map.view.rays(), map.corner);
      painter_.draw_batches(shadow_batches(*shadows.draws, map.view), Purpose::depth);
      glDisable(GL_SCISSOR_TEST);
    }
    shadows_ = shadows;
  }

  void draw_scene(const Frame& frame, const Region& region, Purpose purpose) {
    painter_.set_view(region.view, region.rays);
    const auto blended = std::ranges::find(frame.batches, Coverage::blended, &Batch::coverage);
    painter_.draw_batches({frame.batches.begin(), blended}, purpose);
    if (frame.shows_sky) painter_.draw_sky(purpose);
    painter_.draw_batches({blended, frame.batches.end()}, purpose);
  }

  // The quick way: shaders tone-map, and the driver averages and encodes.
  void draw_display_colors(const Frame& frame, const Region& region) {
    const GLenum format = (frame.features & shader::kSrgbOutput) != 0 ? GL_SRGB8_ALPHA8 : GL_RGBA8;
    samples_.bind({region.size, frame.multisamples, {format, kDepthFormat}});
    clear(frame.scene.background);
    painter_.set_lights(frame.lights, true);
    draw_scene(frame, region, Purpose::display_color);
    if (frame.multisamples == 1) return;
    pixels_.bind({region.size, 1, {format}});
    glBindFramebuffer(GL_READ_FRAMEBUFFER, samples_.framebuffer());
    glBlitFramebuffer(0, 0, region.size.x, region.size.y, 0, 0, region.size.x, region.size.y,
                      GL_COLOR_BUFFER_BIT, GL_NEAREST);
    glBindFramebuffer(GL_READ_FRAMEBUFFER, pixels_.framebuffer());
  }

  // Radiance is linear in the lights, through blending too, so each pass draws the whole scene under
  // some of them and the results add up.
  void draw_and_resolve_radiance(const Frame& frame, const Region& region) {
    constexpr size_t kLights = shader::kLightsInPass;
    const size_t passes = std::max<size_t>((frame.lights.size() + kLights - 1) / kLights, 1);
    const glm::ivec2 size = region.view.size;
    Variant reader{
        .shaders = Shaders::spread, .samples = frame.multisamples, .multisampled = frame.multisamples > 1};
    for (size_t pass = 0; pass < passes; ++pass) {
      const auto remaining = std::span(frame.lights).subspan(pass * kLights);
      samples_.bind({size, frame.multisamples, {GL_RGBA16F, kDepthFormat}});
      clear(glm::vec4(0));
      painter_.set_lights(remaining.first(std::min(remaining.size(), kLights)), pass == 0);
      draw_scene(frame, region, Purpose::radiance);
      samples_.bind_texture(kRadianceUnit);
      if (passes == 1) break;
      sums_.bind({{size.x * frame.multisamples, size.y}, 1, {GL_RGBA32F}});
      if (pass > 0) glEnable(GL_BLEND);
      glBlendFunc(GL_ONE, GL_ONE);
      painter_.draw_screen(reader);
      glBlendFunc(GL_ONE, GL_ONE_MINUS_SRC_ALPHA);
      glDisable(GL_BLEND);
    }
    if (passes > 1) {
      sums_.bind_texture(kRadianceUnit);
      reader.multisampled = false;
    }
    reader.shaders = Shaders::resolve;
    reader.features = frame.features & (shader::kNeutralToneMap | shader::kAcesToneMap | shader::kSrgbOutput);
    reader.grid = frame.grid;
    pixels_.bind({region.size, 1, {GL_RGBA8}});
    painter_.draw_screen(reader);
  }

  int longest_side_;
  Painter painter_;
  Target samples_, sums_, pixels_, surfaces_, atlas_;
  Shadows shadows_;  // what the atlas holds
};

class GlRenderer final : public Renderer {
 public:
  explicit GlRenderer(const GlOptions& options) : context_(options.device) {
    in_context([&] { pipeline_ = std::make_unique<Pipeline>(options.max_tile_side); });
  }

  ~GlRenderer() override {
    try {
      const Context::Use use(context_);
      pipeline_.reset();
    } catch (const Error&) {
      static_cast<void>(pipeline_.release());  // its objects went with the context
    }
  }

  std::string device() const override { return context_.description(); }

  void render(const Frame& frame, Image& image) override {
    in_context([&] { pipeline_->render(frame, image); });
  }

  void render_surfaces(const Frame& frame, SurfaceImage& surfaces) override {
    in_context([&] { pipeline_->render_surfaces(frame, surfaces); });
  }

 private:
  template <class Work>
  void in_context(const Work& work) {
    const Context::Use use(context_);
    work();
    check_errors();
  }

  Context context_;
  std::unique_ptr<Pipeline> pipeline_;
};

}  // namespace
}  // namespace gl

std::unique_ptr<Renderer> make_gl_renderer(const GlOptions& options) {
  return std::make_unique<gl::GlRenderer>(options);
}

}  // namespace diorama
