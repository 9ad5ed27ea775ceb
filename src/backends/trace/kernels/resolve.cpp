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
    return {{min(max(radiance - part(Channel::shadow), Vec3(0.0f)), Vec3(Shader::kBrightestExposed)), 1.0f},
            0.0f};

  // Shadow lies on the background that is seen directly and on that behind glass, in proportion.
  const Real open = shader.saturate(load(film.raw.row(y, kBackgroundPlane) + x));
  Vec3 through = part(Channel::through);
  const Real shade =
      shader.saturate(shader.largest(part(Channel::shadow)) / max(open + shader.largest(through), 1e-12f));
  through = through * (1.0f - shade);
  radiance = min(radiance, Vec3(Shader::kBrightestExposed));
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

// Tone-mapped, over the background. The shadow is black, and stays out of the tone map.
HWY_NOINLINE Vec4 cell_colors(Shader& shader, const TracePass& pass, const Film& film, int x, int row) {
  const auto [layers, shadow] = composite(shader, pass, film, x, row);
  const Real rest = max(1.0f - shadow, 1e-6f);
  Vec4 color =
      shader.over_background(layers * (1.0f / rest), shader.background_at(static_cast<float>(row) + 0.5f)) *
      rest;
  color.w = shader.saturate(color.w + shadow);
  return color;
}

HWY_NOINLINE Vec4 cell_radiances(Shader& shader, const TracePass& pass, const Film& film, int x, int row) {
  const auto [layers, shadow] = composite(shader, pass, film, x, row);
  return {shader.xyz(layers), layers.w + shadow};
}

// The means of the cells of a vector of pixels.
HWY_NOINLINE Vec4 pixel_means(Shader& shader, const TracePass& pass, const Film& film, int x, int row,
                              decltype(cell_colors) read_cells) {
  if (pass.grid == 1) return read_cells(shader, pass, film, x, row);
  std::array<Aligned<glm::vec4>, 2> columns;
  for (int half = 0; half < 2; ++half) {
    const int first = 2 * x + half * kLanes;
    store_records(
        read_cells(shader, pass, film, first, 2 * row) + read_cells(shader, pass, film, first, 2 * row + 1),
        columns[half]);
  }
  const auto every_other = [&](int first) HWY_ATTR {
    return gather4(
        [&](int lane) { return &columns[(2 * lane + first) / kLanes][(2 * lane + first) % kLanes]; });
  };
  return (every_other(0) + every_other(1)) * 0.25f;
}

}  // namespace

void resolve_colors(const TracePass& pass, const Film& film, int row, std::span<Rgba8> pixels) {
  Shader shader(pass.shading, kFilmMaterial);
  for (int x = 0; x < std::ssize(pixels); x += kLanes) {
    const Aligned<int32_t> lanes =
        each_lane(to_rgba8(shader, pixel_means(shader, pass, film, x, row, cell_colors)));
    std::memcpy(&pixels[x], lanes.data(), std::min<size_t>(pixels.size() - x, kLanes) * sizeof(Rgba8));
  }
}

void resolve_radiance(const TracePass& pass, const Film& film, int row, std::span<glm::vec4> pixels) {
  Shader shader(pass.shading, kFilmMaterial);
  for (int x = 0; x < std::ssize(pixels); x += kLanes) {
    Aligned<glm::vec4> lanes;
    store_records(pixel_means(shader, pass, film, x, row, cell_radiances), lanes);
    std::copy_n(lanes.begin(), std::min<size_t>(pixels.size() - x, kLanes), &pixels[x]);
  }
}

}  // namespace diorama::trace::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
