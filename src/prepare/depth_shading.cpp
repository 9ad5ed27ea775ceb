#include "prepare/depth_shading.h"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <cmath>

#include "frame/stroke_geometry.h"

namespace diorama {
namespace {

constexpr float kNoDepth = std::numeric_limits<float>::infinity();
constexpr double kLongestShadeSide = 2048;
constexpr double kTypicalRadius = 3;  // in texels: larger points get a coarser picture
constexpr float kWidestSplat = 12;
constexpr float kSurfaceThickness = 3;  // in a point's radii

bool wants_depth_shading(const Draw& draw) { return draw.points.depth_shading > 0; }

// A point in the picture. Its radius is in texels, and its depth in render units.
struct Splat {
  glm::vec2 centre;
  float radius;
  float depth;
};

class DepthPicture {
 public:
  DepthPicture(const Draws& draws, const View& view, int grid) : draws_(draws), view_(view), grid_(grid) {
    size_ = view.size / grid;
    std::vector<float> radii;
    for_splats(1024, [&](const Splat& splat) { radii.push_back(splat.radius); });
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

  // Visits the points in the view: about `most` of each draw, or all if that is 0.
  template <class Visit>
  void for_splats(size_t most, const Visit& visit) const {
    const glm::vec2 size(size_);
    const float texels_in_pixel = size.y * static_cast<float>(grid_) / static_cast<float>(view_.size.y);
    const auto near = static_cast<float>(view_.near * view_.scale);
    const auto far = static_cast<float>(view_.far * view_.scale);
    const double unit = view_.window_scale();
    const glm::vec2 low(view_.low * unit);
    const glm::vec2 zoom(glm::dvec2(size_) / ((view_.high - view_.low) * unit));
    for (const Draw& draw : draws_) {
      if (!wants_depth_shading(draw)) continue;
      const glm::mat4x3 to_view(view_.along_axes_from(draw.transform));
      const PointSizes sizes(draw, view_, grid_);
      const size_t count = draw.mesh->vertices.size();
      for (size_t index = 0; index < count; index += most == 0 ? 1 : count / most + 1) {
        const glm::vec3 point = to_view * glm::vec4(draw.mesh->vertices[index].position, 1);
        const glm::vec2 centre = (glm::vec2(point) / (view_.perspective ? point.z : 1) - low) * zoom;
        const double pixels = sizes.spacing ? StrokeGeometry<double>::spaced_radius(sizes, sizes.spacing->radius(index), view_.perspective ? point.z : 1) : sizes.fixed;
        const float radius = static_cast<float>(pixels) * texels_in_pixel;
        const glm::vec2 outside = glm::abs(centre - size / 2.0f) - size / 2.0f;
        if (point.z >= near && point.z <= far && outside.x < kWidestSplat && outside.y < kWidestSplat)
          visit(Splat{centre, std::max(radius, 0.75f), point.z});
      }
    }
  }

  // Calls visit(x, y, share) for the texels within `radius`, with the square of their distance as a share of
  // it.
  template <class Visit>
  void for_texels(const glm::vec2& centre, float wanted_radius, const Visit& visit) const {
    const float radius = std::min(wanted_radius, kWidestSplat);
    const glm::ivec2 low = glm::max(glm::ivec2(centre - radius + 0.5f), 0);
    const glm::ivec2 end = glm::min(glm::ivec2(centre + radius + 0.5f), size_);
    for (int y = low.y; y < end.y; ++y) {
      for (int x = low.x; x < end.x; ++x) {
        const glm::vec2 offset = (glm::vec2(x, y) + 0.5f - centre) * (1 / radius);
        if (const float share = glm::dot(offset, offset); share < 1) visit(x, y, share);
      }
    }
  }

  // Surface splatting (Zwicker et al. 2001): the nearest depths, then a smooth mean of the points near those.
  void splat_depths() {
    depths_ = Raster<float>(size_.x, size_.y, kNoDepth);
    for_splats(0, [&](const Splat& splat) {
      for_texels(splat.centre, splat.radius,
                 [&](int x, int y, float) { depths_.at(x, y) = std::min(depths_.at(x, y), splat.depth); });
    });
    Raster<glm::vec3> sums(size_.x, size_.y,
                           glm::vec3(0, 0, kNoDepth));  // offsets, weights, and a rim's depth
    for_splats(0, [&](const Splat& splat) {
      const float thickness = kSurfaceThickness * std::max(splat.radius, 1.5f) * texel_at(splat.depth);
      for_texels(splat.centre, 1.25f * splat.radius + 1, [&](int x, int y, float share) {
        glm::vec3& sum = sums.at(x, y);
        sum.z = std::min(sum.z, splat.depth);
        const float offset = splat.depth - depths_.at(x, y);
        if (std::abs(offset) < thickness) sum += glm::vec3(offset, 1, 0) * ((1 - share) * (1 - share));
      });
    });
    for (size_t index = 0; index < sums.pixels.size(); ++index) {
      const glm::vec3& sum = sums.pixels[index];
      float& depth = depths_.pixels[index];
      depth = depth == kNoDepth ? sum.z : sum.y > 0 ? depth + sum.x / sum.y : depth;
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
