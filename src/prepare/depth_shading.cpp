#include "prepare/depth_shading.h"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <cmath>
#include <cstring>

#include "base/parallel.h"
#include "base/short_vectors.h"
#include "frame/stroke_geometry.h"

namespace diorama {
namespace {

constexpr float kNoDepth = std::numeric_limits<float>::infinity();
constexpr double kLongestShadeSide = 2048;
constexpr double kTypicalRadius = 3;  // in texels: larger points get a coarser picture
constexpr float kWidestSplat = 12;
constexpr float kSurfaceThickness = 3;  // in a point's radii
constexpr size_t kSampledRadii = 1024;  // of each draw
constexpr int kRowsInBand = 32;
constexpr size_t kRunsAtOnce = 16;

bool wants_depth_shading(const Draw& draw) { return draw.points.depth_shading > 0; }

// A point in the picture. Its radius is in texels, and its depth in render units.
struct Splat {
  glm::vec2 centre;
  float radius;
  float depth;
};

// Some points of one draw, `step` apart.
struct PointRun {
  const Draw* draw;
  size_t begin, end, step;
};

// Four texels side by side. Rows are padded to a multiple of that.
constexpr int kTexelsTogether = sizeof(Float4) / sizeof(float);

Float4 load_texels(const float& first) {
  Float4 texels;
  std::memcpy(&texels, &first, sizeof(texels));
  return texels;
}

void store_texels(Float4 texels, float& first) { std::memcpy(&first, &texels, sizeof(texels)); }

// Keeps the least depth in the texels where `share` is below 1.
void keep_least(float depth, Float4 share, float& first) {
  const Float4 stored = load_texels(first);
  store_texels(((share < 1) & (depth < stored)) ? depth + Float4{} : stored, first);
}

class DepthPicture {
 public:
  DepthPicture(const Draws& draws, const View& view, int grid) : draws_(draws), view_(view), grid_(grid) {
    size_ = view.size / grid;
    std::vector<float> radii;
    for (const Draw& draw : draws) {
      if (!wants_depth_shading(draw)) continue;
      const size_t count = draw.mesh->vertices.size();
      for_splats({&draw, 0, count, count / kSampledRadii + 1},
                 [&](const Splat& splat) { radii.push_back(splat.radius); });
    }
    const auto middle = radii.begin() + std::ssize(radii) / 2;
    std::ranges::nth_element(radii, middle);
    const double shrink = std::max(
        {1.0, radii.empty() ? 1 : *middle / kTypicalRadius, largest_component(size_) / kLongestShadeSide});
    size_ = glm::max(glm::ivec2(glm::dvec2(size_) / shrink), 2);
    texel_ = static_cast<float>((view.high.y - view.low.y) / size_.y * view.window_scale());
    splat_depths();
  }

  Texture shades() const {
    Texels texels(size_.x, size_.y);
    tbb::parallel_for(0, size_.y, [&](int y) {
      for (int x = 0; x < size_.x; ++x) {
        const glm::vec2 shade = depths_.at(x, y) == kNoDepth ? glm::vec2(1, 0.5f) : shade_at({x, y});
        texels.at(x, y) = encode_texel({std::sqrt(shade.x), std::sqrt(shade.y), 0, 1}, Encoding::linear8);
      }
    });
    return make_single_level(std::move(texels), Encoding::linear8);
  }

 private:
  // The side of a texel at that depth.
  float texel_at(float depth) const { return view_.perspective ? texel_ * depth : texel_; }

  // Visits those of the points that are in the view.
  template <class Visit>
  void for_splats(const PointRun& run, const Visit& visit) const {
    const Draw& draw = *run.draw;
    const glm::vec2 size(size_);
    const float texels_in_pixel = size.y * static_cast<float>(grid_) / static_cast<float>(view_.size.y);
    const auto near = static_cast<float>(view_.near * view_.scale);
    const auto far = static_cast<float>(view_.far * view_.scale);
    const glm::vec2 low(view_.low * view_.window_scale());
    const glm::vec2 zoom(glm::dvec2(size_) / ((view_.high - view_.low) * view_.window_scale()));
    const glm::mat4x3 to_view(view_.along_axes_from(draw.transform));
    const PointSizes sizes(draw, view_, grid_);
    for (size_t index = run.begin; index < run.end; index += run.step) {
      const glm::vec3 point = to_view * glm::vec4(draw.mesh->vertices[index].position, 1);
      const float distance = view_.perspective ? point.z : 1;
      const glm::vec2 centre = (glm::vec2(point) / distance - low) * zoom;
      const double pixels =
          sizes.spacing ? StrokeGeometry<double>::spaced_radius(sizes, sizes.spacing->radius(index), distance)
                        : sizes.fixed;
      const glm::vec2 outside = glm::abs(centre - size / 2.0f) - size / 2.0f;
      if (point.z >= near && point.z <= far && outside.x < kWidestSplat && outside.y < kWidestSplat)
        visit(Splat{centre, std::max(static_cast<float>(pixels) * texels_in_pixel, 0.75f), point.z});
    }
  }

  std::vector<PointRun> all_runs() const {
    std::vector<PointRun> runs;
    for (const Draw& draw : draws_) {
      const size_t count = wants_depth_shading(draw) ? draw.mesh->vertices.size() : 0;
      for (size_t begin = 0; begin < count; begin += kBlockSize)
        runs.push_back({&draw, begin, std::min(begin + kBlockSize, count), 1});
    }
    return runs;
  }

  // The first texel within `radius`, and the end.
  std::pair<glm::ivec2, glm::ivec2> texels_within(const Splat& splat, float radius) const {
    return {glm::max(glm::ivec2(splat.centre - radius + 0.5f), 0),
            glm::min(glm::ivec2(splat.centre + radius + 0.5f), size_)};
  }

  // Calls visit(splat, x, y, shares) for the texels of one band within `radius`, four from x on at a time. A
  // share is the square of a texel's distance over the radius, and 1 or more for those that do not count.
  template <class Visit>
  void for_texels(const Splat& splat, float radius, int band, const Visit& visit) const {
    const auto [low, end] = texels_within(splat, radius);
    const int end_row = std::min(end.y, (band + 1) * kRowsInBand);
    const float inverse = 1 / radius;
    for (int x = low.x & -kTexelsTogether; x < end.x; x += kTexelsTogether) {
      const Float4 columns = static_cast<float>(x) + Float4{0, 1, 2, 3};
      const Float4 across = (columns + 0.5f - splat.centre.x) * inverse;
      const Float4 squares = ((columns >= static_cast<float>(low.x)) & (columns < static_cast<float>(end.x)))
                                 ? across * across
                                 : 1 + Float4{};
      for (int y = std::max(low.y, band * kRowsInBand); y < end_row; ++y) {
        const float down = (static_cast<float>(y) + 0.5f - splat.centre.y) * inverse;
        visit(splat, x, y, squares + down * down);
      }
    }
  }

  // The same for all points, out to reach(splat). Bands of rows run in parallel, each with the points in
  // their order, so that sums do not depend on the threads.
  template <class Reach, class Visit>
  void for_all_texels(const Reach& reach, const Visit& visit) const {
    const auto radius_of = [&](const Splat& splat) { return std::min(reach(splat), kWidestSplat); };
    const int bands = (size_.y + kRowsInBand - 1) / kRowsInBand;
    const std::vector<PointRun> runs = all_runs();
    std::vector<std::vector<std::vector<Splat>>> lists(kRunsAtOnce);  // by run and band
    for (size_t first = 0; first < runs.size(); first += kRunsAtOnce) {
      const size_t count = std::min(kRunsAtOnce, runs.size() - first);
      tbb::parallel_for(size_t{0}, count, [&](size_t run) {
        lists[run] = std::vector<std::vector<Splat>>(bands);
        for_splats(runs[first + run], [&](const Splat& splat) {
          const auto [low, end] = texels_within(splat, radius_of(splat));
          for (int band = low.y / kRowsInBand; band * kRowsInBand < end.y; ++band)
            lists[run][band].push_back(splat);
        });
      });
      tbb::parallel_for(0, bands, [&](int band) {
        for (size_t run = 0; run < count; ++run) {
          for (const Splat& splat : lists[run][band]) for_texels(splat, radius_of(splat), band, visit);
        }
      });
    }
  }

  // Surface splatting (Zwicker et al. 2001): the nearest depths, then a smooth mean of the points near those.
  void splat_depths() {
    const int width = (size_.x + kTexelsTogether - 1) & -kTexelsTogether;
    depths_ = Raster<float>(width, size_.y, kNoDepth);
    for_all_texels([](const Splat& splat) { return splat.radius; },
                   [&](const Splat& splat, int x, int y, Float4 share) {
                     keep_least(splat.depth, share, depths_.at(x, y));
                   });

    Raster<float> offsets(width, size_.y, 0), weights(width, size_.y, 0), rims(width, size_.y, kNoDepth);
    const auto add = [&](const Splat& splat, int x, int y, Float4 share) {
      const float thickness = kSurfaceThickness * std::max(splat.radius, 1.5f) * texel_at(splat.depth);
      keep_least(splat.depth, share, rims.at(x, y));
      const Float4 offset = splat.depth - load_texels(depths_.at(x, y));
      const auto counts = (share < 1) & (offset < thickness) & (offset > -thickness);
      const Float4 weight = (1 - share) * (1 - share);
      store_texels(load_texels(offsets.at(x, y)) + (counts ? offset * weight : Float4{}), offsets.at(x, y));
      store_texels(load_texels(weights.at(x, y)) + (counts ? weight : Float4{}), weights.at(x, y));
    };
    for_all_texels([](const Splat& splat) { return 1.25f * splat.radius + 1; }, add);
    for (size_t index = 0; index < depths_.pixels.size(); ++index) {
      const float weight = weights.pixels[index];
      float& depth = depths_.pixels[index];
      depth = depth == kNoDepth ? rims.pixels[index]
              : weight > 0      ? depth + offsets.pixels[index] / weight
                                : depth;
    }
  }

  // How much farther the surface is at an offset, in texels. In perspective a plane's inverse depth is
  // linear.
  std::optional<float> drop(const glm::ivec2& from, const glm::ivec2& offset) const {
    const glm::ivec2 to = from + offset;
    if (to.x < 0 || to.y < 0 || to.x >= size_.x || to.y >= size_.y) return std::nullopt;
    const float other = depths_.at(to.x, to.y);
    if (other == kNoDepth) return std::nullopt;
    return (other - depths_.at(from.x, from.y)) / texel_at(other);
  }

  // From both sides, unless one of them is across an edge.
  float slope(const glm::ivec2& at, const glm::ivec2& step) const {
    const std::optional<float> ahead = drop(at, step);
    const std::optional<float> behind = drop(at, -step);
    if (!ahead || !behind) return ahead ? *ahead : -behind.value_or(0);
    if (std::abs(*ahead + *behind) < 4) return (*ahead - *behind) / 2;
    return std::abs(*ahead) < std::abs(*behind) ? *ahead : -*behind;
  }

  glm::vec2 shade_at(const glm::ivec2& at) const {
    constexpr float kFlat = 0.25f;  // a bend that is less is noise
    float hollow = 0;
    for (const int reach : {2, 5, 12}) {
      for (const glm::ivec2& way : {glm::ivec2(1, 0), {0, 1}, {1, 1}, {1, -1}}) {
        const std::optional<float> ahead = drop(at, way * reach);
        const std::optional<float> behind = drop(at, -way * reach);
        if (!ahead || !behind) continue;
        const float bend = std::max(-(*ahead + *behind) / static_cast<float>(reach) - kFlat, 0.0f);
        hollow += bend / (bend + 2) / 12;
      }
    }
    const float dome = 1 / (1 + 2.5f * hollow);
    const glm::vec3 normal = glm::normalize(glm::vec3(slope(at, {1, 0}), slope(at, {0, 1}), -1));
    const float lit = 0.5f + 0.5f * glm::dot(normal, glm::vec3(-0.45f, -0.62f, -0.64f));
    return {dome, dome * (0.06f + 0.8f * lit * lit * lit)};
  }

  const Draws& draws_;
  const View& view_;
  int grid_;
  glm::ivec2 size_;
  float texel_ = 1;  // in perspective, at depth 1
  Raster<float> depths_;
};

}  // namespace

std::shared_ptr<const Draws> with_depth_shading(std::shared_ptr<const Draws> draws, const View& view,
                                                int grid) {
  if (std::ranges::none_of(*draws, wants_depth_shading)) return draws;
  const auto picture = std::make_shared<const Texture>(DepthPicture(*draws, view, grid).shades());
  auto shaded = std::make_shared<Draws>(*draws);
  for (Draw& draw : *shaded) {
    if (!wants_depth_shading(draw)) continue;
    ShaderMaterial material = *draw.material;
    material.features.depth_shaded = true;
    material.maps[kOcclusionMap] = {{picture, Wrap::clamp, Wrap::clamp, Filter::linear}};
    material.block.occlusion_strength = draw.points.depth_shading;
    draw.material = std::make_shared<const ShaderMaterial>(material);
  }
  return shaded;
}

}  // namespace diorama
