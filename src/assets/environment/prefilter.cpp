#include "assets/environment/prefilter.h"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <functional>

#include "base/math.h"
#include "frame/blocks.h"

// A lobe is split by angle into bands: the core is summed over fine texels, and each ring further out
// over texels twice as wide. A row of texels shares one set of weights, turned about the pole.
namespace diorama {
namespace {

using Sums = Raster<glm::vec4>;  // weighted radiance, and the weight
using Lobe = std::function<double(double cosine)>;

constexpr int kCoarsestWidth = shader::kPrefilteredNarrowest;
constexpr double kBandFadeStart = 3;  // in texels of the band
constexpr double kBandFadeEnd = 6;

// For each of `count` equal steps from 0 to 1, the steps of `source_count` that overlap it.
struct Overlap {
  int first = 0;
  std::vector<float> shares{};
};

std::vector<Overlap> overlaps(int source_count, int count, double (*measure)(double)) {
  std::vector<Overlap> all(count);
  for (int index = 0; index < count; ++index) {
    const double from = static_cast<double>(index) / count;
    const double to = (index + 1.0) / count;
    all[index].first = index * source_count / count;
    for (int source = all[index].first; source * count < (index + 1) * source_count; ++source) {
      const double start = std::max(from, static_cast<double>(source) / source_count);
      const double end = std::min(to, (source + 1.0) / source_count);
      all[index].shares.push_back((measure(end) - measure(start)) / (measure(to) - measure(from)));
    }
  }
  return all;
}

double cap_area(double down) { return -math::cos_degrees(180 * down); }

// 1 up to a few texels of an image this wide, and 0 a few further.
double band_window(double cosine, int width) {
  const double texels = std::sqrt(std::max(2 - 2 * cosine, 0.0)) * width / (2 * math::kPi);
  const double t = std::clamp((kBandFadeEnd - texels) / (kBandFadeEnd - kBandFadeStart), 0.0, 1.0);
  return t * t * (3 - 2 * t);
}

// The rows of an image, each three times over, so that a turned row can be read straight through.
Sums repeated_rows(const HdrImage& image) {
  Sums rows(3 * image.width, image.height);
  for (int y = 0; y < rows.height; ++y) {
    for (int x = 0; x < rows.width; ++x) rows.at(x, y) = {image.at(x % image.width, y), 1};
  }
  return rows;
}

// Adds to `sums` the texels of `source`, from repeated_rows, under a lobe that is 0 past `least_cosine`.
void add_band(const Sums& source, const Lobe& band, double least_cosine, Sums& sums) {
  const int width = sums.width;
  std::vector<double> turn_cosine(width / 2 + 1);
  for (int step = 0; step <= width / 2; ++step) turn_cosine[step] = math::cos_degrees(360.0 * step / width);
  std::vector<glm::dvec3> rings(sums.height);  // height, radius, a texel's solid angle
  for (int y = 0; y < sums.height; ++y) {
    const double polar = 180 * (y + 0.5) / sums.height;
    const double area = cap_area((y + 1.0) / sums.height) - cap_area(static_cast<double>(y) / sums.height);
    rings[y] = {math::cos_degrees(polar), math::sin_degrees(polar), area / width};
  }
  tbb::parallel_for(0, sums.height, [&](int y) {
    float* __restrict out = &sums.at(0, y).x;
    for (int from = 0; from < sums.height; ++from) {
      for (int step = 0; step <= width / 2; ++step) {
        const double cosine = rings[y].x * rings[from].x + rings[y].y * rings[from].y * turn_cosine[step];
        if (cosine <= least_cosine) break;
        const bool is_single = step == 0 || step == width / 2;
        const auto weight = static_cast<float>(band(cosine) * rings[from].z * (is_single ? 0.5 : 1));
        if (weight <= 0) continue;
        const float* left = &source.at(width - step, from).x;
        const float* right = &source.at(width + step, from).x;
        for (int index = 0; index < 4 * width; ++index) out[index] += (left[index] + right[index]) * weight;
      }
    }
  });
}

Sums doubled(const Sums& sums) {
  Sums larger(2 * sums.width, 2 * sums.height);
  for (int y = 0; y < larger.height; ++y) {
    const int other_y = std::clamp(y / 2 + (y % 2 == 0 ? -1 : 1), 0, sums.height - 1);
    for (int x = 0; x < larger.width; ++x) {
      const int other_x = (x / 2 + (x % 2 == 0 ? sums.width - 1 : 1)) % sums.width;
      larger.at(x, y) = sums.at(x / 2, y / 2) * 0.5625f + sums.at(other_x, other_y) * 0.0625f +
                        (sums.at(other_x, y / 2) + sums.at(x / 2, other_y)) * 0.1875f;
    }
  }
  return larger;
}

// Each source gives one band. They come from repeated_rows, each twice as wide as the last.
HdrImage convolve(std::span<const Sums> sources, const Lobe& lobe, int width) {
  Sums sums(2 * sources.front().height, sources.front().height, glm::vec4(0));
  for (const Sums& source : sources) {
    const bool is_outermost = &source == &sources.front();
    if (!is_outermost) sums = doubled(sums);
    const auto band = [&](double cosine) {
      const double outer = is_outermost ? 1 : band_window(cosine, sums.width);
      const double inner = &source == &sources.back() ? 0 : band_window(cosine, 2 * sums.width);
      return lobe(cosine) * (outer - inner);
    };
    const double widest_chord = kBandFadeEnd * 2 * math::kPi / sums.width;
    add_band(source, band, is_outermost ? 0 : 1 - widest_chord * widest_chord / 2, sums);
  }
  while (sums.width < width) sums = doubled(sums);
  HdrImage image(sums.width, sums.height);
  std::ranges::transform(sums.pixels, image.pixels.begin(),
                         [](glm::vec4 sum) { return glm::vec3(sum) / sum.w; });
  return image;
}

// GGX times its masking and the cosine, seen along the normal. Constant factors are left out.
double ggx_lobe(double cosine, double roughness) {
  const double alpha2 = roughness * roughness * roughness * roughness;
  const double denominator = (1 + cosine) / 2 * (alpha2 - 1) + 1;
  const double masking = cosine + std::sqrt(cosine * cosine * (1 - alpha2) + alpha2);
  return alpha2 * cosine / (denominator * denominator * masking);
}

// The image at another size, with the same energy from every direction.
HdrImage resample_sphere(const HdrImage& image, int width, int height) {
  const std::vector<Overlap> across = overlaps(image.width, width, [](double u) { return u; });
  const std::vector<Overlap> down = overlaps(image.height, height, cap_area);
  HdrImage result(width, height, glm::vec3(0));
  tbb::parallel_for(0, height, [&](int y) {
    for (size_t row = 0; row < down[y].shares.size(); ++row) {
      for (int x = 0; x < width; ++x) {
        const glm::vec3* texel = &image.at(across[x].first, down[y].first + static_cast<int>(row));
        for (const float share : across[x].shares)
          result.at(x, y) += *texel++ * (share * down[y].shares[row]);
      }
    }
  });
  return result;
}

// A tent filter keeps a sun's centre where it is. Under a box, the bands would disagree about its
// place, and leave a ring where they meet.
HdrImage halved(const HdrImage& image) {
  constexpr std::array<float, 4> kTent{1, 3, 3, 1};
  HdrImage half(image.width / 2, image.height / 2, glm::vec3(0));
  for (int y = 0; y < half.height; ++y) {
    float total = 0;
    for (int down = 0; down < 4; ++down) {
      const int row = std::clamp(2 * y - 1 + down, 0, image.height - 1);
      const auto weight =
          static_cast<float>(kTent[down] * math::sin_degrees(180 * (row + 0.5) / image.height));
      total += 8 * weight;
      for (int x = 0; x < half.width; ++x) {
        for (int across = 0; across < 4; ++across) {
          half.at(x, y) +=
              image.at((2 * x - 1 + across + image.width) % image.width, row) * (weight * kTent[across]);
        }
      }
    }
    for (glm::vec3& texel : half.row(y)) texel /= total;
  }
  return half;
}

}  // namespace

std::vector<HdrImage> prefilter(const HdrImage& environment, bool is_soft) {
  const int shrink = is_soft ? 2 : 1;
  const int widest = shader::kPrefilteredWidest / shrink;
  std::vector<Sums> sources;
  for (HdrImage image = resample_sphere(environment, widest, widest / 2);
       image.width >= kCoarsestWidth / shrink; image = halved(image)) {
    sources.insert(sources.begin(), repeated_rows(image));
  }
  const auto up_to = [&](unsigned width) {
    return std::span(sources).first(std::bit_width(width / kCoarsestWidth));
  };
  std::vector<HdrImage> levels(shader::kSpecularLevels + 1);
  tbb::parallel_for(1, shader::kSpecularLevels + 2, [&](int level) {
    const double roughness = 1.0 * level / shader::kSpecularLevels;
    const int width = std::clamp(shader::kPrefilteredUnclamped >> level, shader::kPrefilteredNarrowest,
                                 shader::kPrefilteredWidest);
    levels[level - 1] =
        level > shader::kSpecularLevels
            ? convolve(
                  up_to(is_soft ? kCoarsestWidth : shader::kIrradianceWidth).last(1),
                  [](double cosine) { return cosine; }, shader::kIrradianceWidth)
            : convolve(
                  up_to(width), [=](double cosine) { return ggx_lobe(cosine, roughness); }, width);
  });
  return levels;
}

}  // namespace diorama
