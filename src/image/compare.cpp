#include "image/compare.h"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <cstring>
#include <glm/glm.hpp>
#include <numeric>
#include <vector>

#include "base/contract.h"
#include "base/math.h"
#include "base/vectors.h"

namespace diorama {
namespace {

constexpr int kWindowSide = 7;

glm::ivec4 visible(Rgba8 pixel) {
  return pixel.a == 0 ? glm::ivec4(0) : glm::ivec4(pixel.r, pixel.g, pixel.b, pixel.a);
}

int largest_of(const glm::ivec4& offset) { return largest_component(glm::abs(offset)); }

// Sums over some pixels of the two images, for each channel. They are whole numbers, so exact.
struct Moments {
  glm::ivec4 a{0}, b{0}, squares{0}, products{0};

  void add(const Moments& other, int sign) {
    a += other.a * sign;
    b += other.b * sign;
    squares += other.squares * sign;
    products += other.products * sign;
  }
};

glm::dvec4 window_similarity(const Moments& sums, double count) {
  constexpr double kMeanFloor = 0.01 * 255 * 0.01 * 255;  // C1 and C2 of the paper
  constexpr double kVarianceFloor = 0.03 * 255 * 0.03 * 255;
  const glm::dvec4 a = glm::dvec4(sums.a) / count;
  const glm::dvec4 b = glm::dvec4(sums.b) / count;
  const double freedom = std::max(count - 1, 1.0);
  const glm::dvec4 variances = (glm::dvec4(sums.squares) - (a * a + b * b) * count) / freedom;
  const glm::dvec4 covariance = (glm::dvec4(sums.products) - a * b * count) / freedom;
  return (2.0 * a * b + kMeanFloor) * (2.0 * covariance + kVarianceFloor) /
         ((a * a + b * b + kMeanFloor) * (variances + kVarianceFloor));
}

// The summed similarity of the windows whose top row is `top`.
glm::dvec4 row_similarity(const Image& a, const Image& b, int top, glm::ivec2 window) {
  const int windows = a.width - window.x + 1;
  if (std::equal(&a.at(0, top), &a.at(0, top) + window.y * a.width, &b.at(0, top)))
    return glm::dvec4(windows);
  std::vector<Moments> columns(a.width);
  for (int y = top; y < top + window.y; ++y) {
    for (int x = 0; x < a.width; ++x) {
      const glm::ivec4 p = visible(a.at(x, y));
      const glm::ivec4 q = visible(b.at(x, y));
      columns[x].add({p, q, p * p + q * q, p * q}, 1);
    }
  }
  glm::dvec4 total(0);
  Moments sums;
  for (int x = 0; x < a.width; ++x) {
    sums.add(columns[x], 1);
    if (x >= window.x) sums.add(columns[x - window.x], -1);
    if (x >= window.x - 1) total += window_similarity(sums, window.x * window.y);
  }
  return total;
}

glm::dvec4 structural_similarity(const Image& a, const Image& b) {
  const glm::ivec2 window = glm::min(glm::ivec2(a.width, a.height), kWindowSide);
  std::vector<glm::dvec4> rows(a.height - window.y + 1);
  tbb::parallel_for(0, static_cast<int>(rows.size()),
                    [&](int top) { rows[top] = row_similarity(a, b, top, window); });
  const auto windows = static_cast<double>(rows.size() * (a.width - window.x + 1));
  return std::accumulate(rows.begin(), rows.end(), glm::dvec4(0)) / windows;
}

bool is_opaque(const Image& image) {
  return std::ranges::all_of(image.pixels, [](Rgba8 pixel) { return pixel.a == 255; });
}

}  // namespace

Difference compare_images(const Image& a, const Image& b, int tolerance) {
  DIORAMA_ASSERT(a.width == b.width && a.height == b.height);
  Difference difference;
  int64_t squared_error = 0;
  for (int y = 0; y < a.height; ++y) {
    if (std::memcmp(a.row(y).data(), b.row(y).data(), a.row(y).size_bytes()) == 0) continue;
    for (int x = 0; x < a.width; ++x) {
      const glm::ivec4 offset = visible(a.at(x, y)) - visible(b.at(x, y));
      const glm::ivec4 squares = offset * offset;
      squared_error += squares.r + squares.g + squares.b + squares.a;
      const int levels = largest_of(offset);
      difference.pixels += levels > tolerance;
      if (levels <= difference.largest) continue;
      difference.largest = levels;
      difference.largest_at = {x, y};
    }
  }
  if (squared_error == 0) return difference;

  const int channels = is_opaque(a) && is_opaque(b) ? 3 : 4;
  const double mean_error =
      static_cast<double>(squared_error) / static_cast<double>(a.pixels.size() * channels);
  difference.psnr = 10 * math::log2(255 * 255 / mean_error) / math::log2(10);
  const glm::dvec4 similarity = structural_similarity(a, b);
  difference.ssim =
      (similarity.r + similarity.g + similarity.b + (channels == 4 ? similarity.a : 0)) / channels;
  return difference;
}

Image difference_image(const Image& a, const Image& b, int tolerance) {
  DIORAMA_ASSERT(a.width == b.width && a.height == b.height);
  constexpr Rgba8 kPast{255, 0, 0, 255};
  constexpr Rgba8 kWithin{70, 130, 255, 255};
  Image image(a.width, a.height);
  std::ranges::transform(a.pixels, b.pixels, image.pixels.begin(), [=](Rgba8 first, Rgba8 second) {
    const glm::ivec4 color = visible(first);
    const int levels = largest_of(color - visible(second));
    if (levels > 0) return levels > tolerance ? kPast : kWithin;
    const auto grey = static_cast<uint8_t>(190 + (color.r + 2 * color.g + color.b) / 16);
    return Rgba8{grey, grey, grey, 255};
  });
  return image;
}

}  // namespace diorama
