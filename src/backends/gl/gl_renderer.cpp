#include "backends/gl/gl_renderer.h"

#include <algorithm>

#include "backends/gl/context.h"
#include "backends/gl/draw_encoder.h"
#include "backends/gl/render_target.h"
#include "frame/draw_calls.h"
#include "frame/stroke_meshes.h"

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

// The most samples that the driver allows in a texture, for colour and for depth alike.
int most_samples() {
  return std::max(std::min({integer_limit(GL_MAX_SAMPLES), integer_limit(GL_MAX_COLOR_TEXTURE_SAMPLES),
                            integer_limit(GL_MAX_DEPTH_TEXTURE_SAMPLES)}),
                  1);
}

// As many samples without multisampling: one in each pixel of a grid twice as fine.
Frame supersampled(Frame frame) {
  frame.multisamples = 1;
  frame.grid *= 2;
  frame.view.size *= 2;
  return frame;
}

bool has_many_lights(const Frame& frame) { return frame.lights.size() > shader::kLightsInPass; }

// The passes of a frame. Its context is in use whenever it is called.
class FramePasses {
 public:
  FramePasses(int longest_side, size_t most_maps)
      : longest_side_(
            std::min({longest_side, kRegionSide, integer_limit(GL_MAX_TEXTURE_SIZE) - 2 * kViewportMargin})),
        encoder_(most_maps) {}

  void render(const Frame& frame, Image& image) {
    draw_what_shading_reads(frame);
    image.resize(frame.width, frame.height);
    const bool blends = !frame.calls.empty() && frame.calls.back().blend_mode == BlendMode::blended;
    const bool is_simple = !has_many_lights(frame) && !blends && frame.backdrop_calls.empty() &&
                           frame.grid == 1 && frame.background.a == 255 && !frame.features.gradient;
    for (const Region& region : regions_of(frame)) {
      if (is_simple) {
        draw_display_colors(frame, region);
      } else {
        draw_and_resolve_radiance(frame, region, Purpose::display_color);
      }
      read_pixels(region, GL_RGBA, GL_UNSIGNED_BYTE, image);
    }
  }

  void render(const Frame& frame, RadianceImage& radiance) {
    draw_what_shading_reads(frame);
    draw_radiance(frame, radiance);
  }

  void render_aovs(const Frame& frame, AovImage& aovs) {
    encoder_.set_frame(frame);
    const std::vector<DrawCall> calls = aov_draw_calls(frame);
    Raster<glm::vec4> shapes(frame.width, frame.height);
    Raster<uint32_t> ids(frame.width, frame.height);
    for (const Region& region : split_into_regions(frame, 1, longest_side_)) {
      aovs_.bind({region.size, 1, {GL_RGBA32F, GL_R32UI, kDepthFormat}});
      clear(glm::vec4(0));
      glClearBufferuiv(GL_COLOR, 1, std::array<GLuint, 4>{}.data());
      encoder_.set_view(region.view, region.rays);
      encoder_.draw(calls, Purpose::aov);
      glReadBuffer(GL_COLOR_ATTACHMENT0);
      read_pixels(region, GL_RGBA, GL_FLOAT, shapes);
      glReadBuffer(GL_COLOR_ATTACHMENT1);
      read_pixels(region, GL_RED_INTEGER, GL_UNSIGNED_INT, ids);
    }
    aovs.resize(frame.width, frame.height);
    std::ranges::transform(shapes.pixels, ids.pixels, aovs.pixels.begin(),
                           [](const glm::vec4& shape, uint32_t id) {
                             return AovSample{shape, shape.w, id};
                           });
  }

 private:
  std::vector<Region> regions_of(const Frame& frame) const {
    const int side = has_many_lights(frame)
                         ? std::min({longest_side_, kManyLightsSide, integer_limit(GL_MAX_TEXTURE_SIZE) / 4})
                         : longest_side_;
    return split_into_regions(frame, frame.grid, side);
  }

  void draw_what_shading_reads(const Frame& frame) {
    encoder_.set_frame(frame);
    if (frame.features.shadows)
      shadows_.update(frame.shadows, [&](const auto& maps) { draw_shadow_maps(frame.shadows, maps); });
    for (size_t index = 0; index < frame.backdrop_calls.size(); ++index) draw_backdrop(frame, index);
  }

  void draw_radiance(const Frame& frame, RadianceImage& radiance) {
    radiance.resize(frame.width, frame.height);
    for (const Region& region : regions_of(frame)) {
      draw_and_resolve_radiance(frame, region, Purpose::radiance);
      read_pixels(region, GL_RGBA, GL_FLOAT, radiance);
    }
  }

  // The pyramid is made on the CPU, as a driver's own mipmaps are box filters, and differ between drivers.
  void draw_backdrop(const Frame& frame, size_t index) {
    draw_radiance(backdrop_frame(frame, index), backdrop_.levels[0]);
    blur_levels(frame, backdrop_);
    encoder_.set_backdrop(index, backdrop_);
  }

  void draw_shadow_maps(const Shadows& shadows, const std::vector<ShadowMap>& maps) {
    check_texture_size(shadows.atlas_size, "a shadow atlas");
    atlas_.bind({shadows.atlas_size, 1, {kDepthFormat}});
    atlas_.bind_texture(kShadowUnit);
    for (const ShadowMap& map : maps) {
      glScissor(map.corner.x, map.corner.y, map.view.size.x, map.view.size.y);
      glEnable(GL_SCISSOR_TEST);
      glClear(GL_DEPTH_BUFFER_BIT);
      encoder_.set_view(map.view, map.view.rays(), map.corner);
      encoder_.draw(shadow_draw_calls(*shadows.draws, map.view), Purpose::depth);
      glDisable(GL_SCISSOR_TEST);
    }
  }

  void draw_scene(const Frame& frame, const Region& region, Purpose purpose) {
    encoder_.set_view(region.view, region.rays);
    const auto blended = std::ranges::find(frame.calls, BlendMode::blended, &DrawCall::blend_mode);
    encoder_.draw({frame.calls.begin(), blended}, purpose);
    if (frame.shows_sky) encoder_.draw_sky(purpose);
    encoder_.draw({blended, frame.calls.end()}, purpose);
  }

  // The quick way: shaders tone-map, and the driver averages and encodes.
  void draw_display_colors(const Frame& frame, const Region& region) {
    const GLenum format = frame.features.srgb_output ? GL_SRGB8_ALPHA8 : GL_RGBA8;
    samples_.bind({region.size, frame.multisamples, {format, kDepthFormat}});
    clear(frame.scene.background);
    encoder_.set_lights(frame.lights, true);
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
  void draw_and_resolve_radiance(const Frame& frame, const Region& region, Purpose resolved) {
    constexpr size_t kLights = shader::kLightsInPass;
    const size_t passes = std::max<size_t>((frame.lights.size() + kLights - 1) / kLights, 1);
    const glm::ivec2 size = region.view.size;
    Variant reader{.shaders = Shaders::unpack_samples,
                   .samples = frame.multisamples,
                   .multisampled = frame.multisamples > 1};
    for (size_t pass = 0; pass < passes; ++pass) {
      const auto remaining = std::span(frame.lights).subspan(pass * kLights);
      samples_.bind({size, frame.multisamples, {GL_RGBA16F, kDepthFormat}});
      clear(glm::vec4(0));
      encoder_.set_lights(remaining.first(std::min(remaining.size(), kLights)), pass == 0);
      draw_scene(frame, region, Purpose::radiance);
      samples_.bind_texture(kRadianceUnit);
      if (passes == 1) break;
      sums_.bind({{size.x * frame.multisamples, size.y}, 1, {GL_RGBA32F}});
      if (pass > 0) glEnable(GL_BLEND);
      glBlendFunc(GL_ONE, GL_ONE);
      encoder_.draw_screen(reader);
      glBlendFunc(GL_ONE, GL_ONE_MINUS_SRC_ALPHA);
      glDisable(GL_BLEND);
    }
    if (passes > 1) {
      sums_.bind_texture(kRadianceUnit);
      reader.multisampled = false;
    }
    reader.shaders = Shaders::resolve;
    reader.purpose = resolved;
    reader.frame_features.neutral_tone_map = frame.features.neutral_tone_map;
    reader.frame_features.aces_tone_map = frame.features.aces_tone_map;
    reader.frame_features.srgb_output = frame.features.srgb_output;
    reader.frame_features.gradient = frame.features.gradient;
    reader.grid = frame.grid;
    const GLenum format = resolved == Purpose::radiance ? GL_RGBA32F : GL_RGBA8;
    pixels_.bind({region.size, 1, {format}});
    encoder_.draw_screen(reader);
  }

  int longest_side_;
  DrawEncoder encoder_;
  RenderTarget samples_, sums_, pixels_, aovs_, atlas_;
  Backdrop backdrop_;
  ShadowCache shadows_;
};

class GlRenderer final : public Renderer {
 public:
  explicit GlRenderer(const GlOptions& options) : context_(options.device) {
    in_context([&] {
      most_maps_ =
          std::min(integer_limit(GL_MAX_TEXTURE_IMAGE_UNITS), options.max_texture_units) - kSharedSamplers;
      passes_ = std::make_unique<FramePasses>(options.max_tile_side, most_maps_);
    });
  }

  ~GlRenderer() override {
    try {
      const Context::Use use(context_);
      passes_.reset();
    } catch (const Error&) {
      static_cast<void>(passes_.release());  // its objects went with the context
    }
  }

  std::string device() const override { return context_.description(); }

  size_t most_maps() const override { return most_maps_; }

  void render(const Frame& frame, Image& image) override { draw(with_strokes_expanded(frame), image); }

  void render_radiance(const Frame& frame, RadianceImage& radiance) override {
    draw(with_strokes_expanded(frame), radiance);
  }

  void render_aovs(const Frame& frame, AovImage& aovs) override {
    const Frame triangles = with_strokes_expanded(frame);
    in_context([&] { passes_->render_aovs(triangles, aovs); });
  }

 private:
  template <class Pixel>
  void draw(const Frame& frame, Raster<Pixel>& raster) {
    in_context([&] {
      if (frame.multisamples <= most_samples()) return passes_->render(frame, raster);
      passes_->render(supersampled(frame), raster);
    });
  }

  template <class Work>
  void in_context(const Work& work) {
    const Context::Use use(context_);
    context_.check_not_lost();
    try {
      work();
    } catch (const Error&) {
      context_.check_not_lost();  // the cause, if so, of whatever failed
      throw;
    }
    context_.check_not_lost();
    check_errors();
  }

  Context context_;
  size_t most_maps_ = 0;
  std::unique_ptr<FramePasses> passes_;
};

}  // namespace
}  // namespace gl

std::unique_ptr<Renderer> make_gl_renderer(const GlOptions& options) {
  return std::make_unique<gl::GlRenderer>(options);
}

}  // namespace diorama
