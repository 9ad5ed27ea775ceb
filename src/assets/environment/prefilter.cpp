#include "assets/environment/prefilter.h"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <optional>

#include "assets/environment/ring_sums.h"
#include "assets/environment/sphere_grid.h"
#include "base/math.h"
#include "base/wide_vectors.h"
#include "frame/blocks.h"

// A lobe is split by angle into bands: the core is summed over fine texels, and each ring further out
// over texels twice as wide.
namespace diorama {
namespace {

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

// One band of a lobe.
struct Band {
  std::optional<double> roughness;  // of GGX; without it the lobe is the cosine
  int width;
  bool is_outermost;
  bool is_innermost;
};

// GGX times its masking and the cosine, seen along the normal. Constant factors are left out.
double ggx_lobe(double cosine, double roughness) {
  const double alpha2 = roughness * roughness * roughness * roughness;
  const double denominator = (1 + cosine) / 2 * (alpha2 - 1) + 1;
  const double masking = cosine + std::sqrt(cosine * cosine * (1 - alpha2) + alpha2);
  return alpha2 * cosine / (denominator * denominator * masking);
}

// Turns cosines into 1 up to a few texels of an image this wide, and 0 a few further. Each comparison ends
// a loop, or the compiler would branch on it and not vectorise.
std::vector<double> band_window(std::vector<double> values, int width) {
  for (double& cosine : values) cosine = std::max(2 - 2 * cosine, 0.0);
  for (double& squared_chord : values) {
    const double texels = std::sqrt(squared_chord) * width / (2 * math::kPi);
    squared_chord = std::max((kBandFadeEnd - texels) / (kBandFadeEnd - kBandFadeStart), 0.0);
  }
  for (double& t : values) t = std::min(t, 1.0);
  for (double& t : values) t = t * t * (3 - 2 * t);
  return values;
}

DIORAMA_WIDEST_VECTORS std::vector<double> band_values(const Band& band, const std::vector<double>& cosines) {
  const size_t count = cosines.size();
  std::vector<double> values =
      band.is_outermost ? std::vector<double>(count, 1) : band_window(cosines, band.width);
  if (!band.is_innermost) {
    const std::vector<double> inner = band_window(cosines, 2 * band.width);
    for (size_t i = 0; i < count; ++i) values[i] -= inner[i];
  }
  if (const std::optional<double> roughness = band.roughness) {
    for (size_t i = 0; i < count; ++i) values[i] *= ggx_lobe(cosines[i], *roughness);
  } else {
    for (size_t i = 0; i < count; ++i) values[i] *= cosines[i];
  }
  return values;
}

// Bilinear, a quarter of a texel from the first one both ways.
template <class Value>
Value quarter_blend(const Value& own, const Value& beside, const Value& other_row, const Value& diagonal) {
  return own * 0.5625f + diagonal * 0.0625f + (beside + other_row) * 0.1875f;
}

RingSums doubled(const RingSums& sums) {
  const HdrImage& image = sums.radiance;
  RingSums larger{HdrImage(2 * image.width, 2 * image.height)};
  for (int y = 0; y < 2 * image.height; ++y) {
    const int other_y = std::clamp(y / 2 + (y % 2 == 0 ? -1 : 1), 0, image.height - 1);
    const auto own = image.row(y / 2);
    const auto other = image.row(other_y);
    for (int x = 0; x < image.width; ++x) {
      const int before = x > 0 ? x - 1 : image.width - 1;
      const int after = x + 1 < image.width ? x + 1 : 0;
      larger.radiance.at(2 * x, y) = quarter_blend(own[x], own[before], other[x], other[before]);
      larger.radiance.at(2 * x + 1, y) = quarter_blend(own[x], own[after], other[x], other[after]);
    }
    larger.weights.push_back(quarter_blend(sums.weights[y / 2], sums.weights[y / 2], sums.weights[other_y],
                                           sums.weights[other_y]));
  }
  return larger;
}

// Each source gives one band, and is twice as wide as the last.
HdrImage convolve(std::span<const RingSource> sources, std::optional<double> roughness, int width) {
  const int rows = sources.front().height();
  RingSums sums{HdrImage(2 * rows, rows, glm::vec3(0)), std::vector<float>(rows)};
  for (const RingSource& source : sources) {
    const Band band{roughness, 2 * source.height(), &source == &sources.front(), &source == &sources.back()};
    if (!band.is_outermost) sums = doubled(sums);
    const double widest_chord = kBandFadeEnd * 2 * math::kPi / band.width;
    source.add_to(sums, band.is_outermost ? 0 : 1 - widest_chord * widest_chord / 2,
                  [&](const std::vector<double>& cosines) { return band_values(band, cosines); });
  }
  while (sums.radiance.width < width) sums = doubled(sums);
  for (int y = 0; y < sums.radiance.height; ++y) {
    for (glm::vec3& texel : sums.radiance.row(y)) texel /= sums.weights[y];
  }
  return std::move(sums.radiance);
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
          const int column = 2 * x - 1 + across;
          const int wrapped = column < 0 ? image.width - 1 : column < image.width ? column : 0;
          half.at(x, y) += image.at(wrapped, row) * (weight * kTent[across]);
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
  std::vector<RingSource> sources;
  for (HdrImage image = resample_sphere(environment, widest, widest / 2);
       image.width >= kCoarsestWidth / shrink; image = halved(image)) {
    sources.emplace(sources.begin(), image);
  }
  const auto up_to = [&](unsigned width) {
    return std::span(sources).first(std::bit_width(width / kCoarsestWidth));
  };
  std::vector<HdrImage> levels(shader::kSpecularLevels + 1);
  tbb::parallel_for(1, shader::kSpecularLevels + 2, [&](int level) {
    const double roughness = 1.0 * level / shader::kSpecularLevels;
    const int width = std::clamp(shader::kPrefilteredUnclamped >> level, shader::kPrefilteredNarrowest,
                                 shader::kPrefilteredWidest);
    levels[level - 1] = level > shader::kSpecularLevels
                            ? convolve(up_to(is_soft ? kCoarsestWidth : shader::kIrradianceWidth).last(1),
                                       std::nullopt, shader::kIrradianceWidth)
                            : convolve(up_to(width), roughness, width);
  });
  return levels;
}

}  // namespace diorama
