#include "formats/points/point_cloud.h"

#include <algorithm>

#include "base/parallel.h"
#include "formats/common/assembly.h"
#include "formats/common/colors.h"

namespace diorama {
namespace {

template <class T>
void keep_marked(Buffer<T>& values, const Buffer<uint8_t>& is_kept) {
  size_t kept = 0;
  for (size_t i = 0; i < values.size(); ++i) {
    if (is_kept[i] != 0) values[kept++] = values[i];
  }
  values.resize(kept);
}

// A contrast stretch between two percentiles, since reflectors return far more than all else. Empty if all
// are alike.
Buffer<glm::vec4> greys_of(const Buffer<float>& intensities) {
  constexpr size_t kSamples = 65536;
  constexpr double kDarkest = 0.15;  // in sRGB: neither end vanishes into a black or a white background
  constexpr double kLightest = 0.95;
  std::vector<float> samples;
  for (size_t i = 0; i < intensities.size(); i += intensities.size() / kSamples + 1) {
    if (std::isfinite(intensities[i])) samples.push_back(intensities[i]);
  }
  std::ranges::sort(samples);
  if (samples.empty() || samples.front() == samples.back()) return {};
  size_t outliers = samples.size() / 100;
  if (samples[outliers] == samples.rbegin()[static_cast<ptrdiff_t>(outliers)]) outliers = 0;
  const double low = samples[outliers];
  const double high = samples[samples.size() - 1 - outliers];
  Buffer<glm::vec4> greys(intensities.size());
  for_each_index(greys.size(), [&](size_t i) {
    const double share = intensities[i] > low ? std::min((intensities[i] - low) / (high - low), 1.0) : 0;
    greys[i] = {glm::vec3(static_cast<float>(glm::mix(kDarkest, kLightest, share))), 1};
  });
  return greys;
}

}  // namespace

void PointCloud::keep(const Buffer<uint8_t>& is_kept) {
  if (std::ranges::find(is_kept, 0) == is_kept.end()) return;
  keep_marked(positions, is_kept);
  keep_marked(normals, is_kept);
  keep_marked(colors, is_kept);
  keep_marked(intensities, is_kept);
}

Model make_cloud_model(PointCloud cloud, const Location& where, LoadContext& context) {
  const auto is_lit = [](const glm::vec4& color) { return color.r > 0 || color.g > 0 || color.b > 0; };
  const bool has_colors = std::ranges::any_of(cloud.colors, is_lit);
  RawMesh raw;
  raw.colors.values = has_colors ? std::move(cloud.colors) : greys_of(cloud.intensities);
  const glm::vec4 range =
      has_colors ? color_range(raw.colors.values, {glm::vec3(cloud.declared_color_range), 1}) : glm::vec4(1);
  decode_colors(raw.colors.values, range, context.raw_colors);
  raw.normals.values = std::move(cloud.normals);
  raw.positions.resize(cloud.positions.size());
  make_point_cloud(raw);
  const glm::dvec3 origin = set_centered_positions(raw, cloud.positions);
  Model model{.materials = {plain_material(!raw.colors.values.empty())}, .up = cloud.up};
  cloud = {};
  add_parts(model, std::move(raw), origin, where, context.warnings);
  return model;
}

}  // namespace diorama
