// From the film's channels to pixels.

#include "backends/simd/pixels.h"
#include "backends/trace/kernels/stages.h"

HWY_BEFORE_NAMESPACE();
namespace diorama::trace::HWY_NAMESPACE {
namespace {

using namespace simd::HWY_NAMESPACE;

const ShaderMaterial kFilmMaterial{};

struct Composite {
  Vec4 layers;  // premultiplied, exposed radiance
  Real shadow;  // the share of the pixel in which a catcher's shadow hides the background
};

HWY_NOINLINE Composite composite(Shader& shader, const TracePass& pass, const Film& film, int x, int row) {
  const int y = row - film.first_row;
  const ptrdiff_t stride = film.raw.stride();
  const auto read = [&](const float* first) HWY_ATTR {
    return Vec3(load(first + x), load(first + x + stride), load(first + x + 2 * stride));
  };
  const auto part = [&](Channel channel) HWY_ATTR {
    const int index = static_cast<int>(channel);
    if (index >= film.channels) return Vec3(0.0f);
    const float* raw = film.raw.row(y, Film::plane_of(channel));
    return read(pass.frame().tracing->denoise ? film.denoised.row(y, kLightPlanes * index) : raw) *
           read(raw + kHuePlane * stride) * load(raw + kBrightnessPlane * stride + x);
  };
  Vec3 radiance = read(film.raw.row(y, kExactPlane)) + part(Channel::body) + part(Channel::reflection);
  if (pass.frame().shows_sky)
    return {{min(max(radiance - part(Channel::shadow), Vec3(0.0f)), Vec3(60000.0f)), 1.0f}, 0.0f};

  // Shadow lies on the background that is seen directly and on that behind glass, in proportion.
  const Real open = shader.saturate(load(film.raw.row(y, kBackgroundPlane) + x));
  Vec3 through = part(Channel::through);
  const Real shade =
      shader.saturate(shader.largest(part(Channel::shadow)) / max(open + shader.largest(through), 1e-12f));
  through = through * (1.0f - shade);
  radiance = min(radiance, Vec3(60000.0f));
  Vec4 layers(radiance, 1.0f - open);
  const Mask has_glass = shader.largest(through) > 0.0f && layers.w > 0.0f;
  if (any_lane(has_glass)) {
    const Real scale = 1.0f / layers.w;
    const Vec4 glass =
        shader.with_alpha({radiance * (scale / shader.scene.exposure), min(through * scale, Vec3(1.0f))});
    const Real alpha = glass.w * layers.w;
    layers = {select(has_glass, shader.expose(shader.xyz(glass)) * alpha, radiance),
              select(has_glass, alpha, layers.w)};
  }
  return {layers, open * shade};
}

}  // namespace

void resolve_colors(const TracePass& pass, const Film& film, int row, std::span<Rgba8> pixels) {
  Shader shader(pass.shading, kFilmMaterial);
  const Vec4 background = shader.background_at(static_cast<float>(row) + 0.5f);
  for (int x = 0; x < film.width; x += kLanes) {
    // The shadow is black, and stays out of the tone map.
    const auto [layers, shadow] = composite(shader, pass, film, x, row);
    const Real rest = max(1.0f - shadow, 1e-6f);
    Vec4 color = shader.over_background(layers * (1.0f / rest), background) * rest;
    color.w = shader.saturate(color.w + shadow);
    const Aligned<int32_t> lanes = each_lane(to_rgba8(shader, color));
    std::memcpy(&pixels[x], lanes.data(), std::min(film.width - x, kLanes) * sizeof(Rgba8));
  }
}

void resolve_radiance(const TracePass& pass, const Film& film, int row, std::span<glm::vec4> pixels) {
  Shader shader(pass.shading, kFilmMaterial);
  for (int x = 0; x < film.width; x += kLanes) {
    const auto [layers, shadow] = composite(shader, pass, film, x, row);
    Aligned<glm::vec4> lanes;
    store_records({shader.xyz(layers), layers.w + shadow}, lanes);
    std::copy_n(lanes.begin(), std::min(film.width - x, kLanes), &pixels[x]);
  }
}

}  // namespace diorama::trace::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
