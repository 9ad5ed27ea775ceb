#include "backends/trace/film.h"

#include <algorithm>
#include <span>

#include "base/vectors.h"

namespace diorama::trace {
namespace {

// Light can come in a colour that the albedo lacks, such as a highlight's, and must not be divided by 0.
constexpr double kLeastHue = 0.02;
constexpr double kLeastAlbedo = 1e-4;

using PixelSums = std::span<const RunSums, kRuns>;

// One run's part of a channel.
struct ChannelSums {
  glm::dvec3 light{0};
  glm::dvec3 albedo{0};
};

double sum_of(const glm::dvec3& color) { return color.x + color.y + color.z; }

ChannelSums channel_sums(const RunSums& run, Channel channel) {
  if (channel == Channel::through) return {run[kThroughSum], run[kAlbedoSum]};
  if (channel != Channel::shadow) {
    const int pair = static_cast<int>(channel);
    return {run[kLightSum + pair], run[kAlbedoSum + pair]};
  }
  const double offered = sum_of(run[kOfferedSum]);
  const double withheld = offered > 0 ? std::max(1 - sum_of(run[kArrivedSum]) / offered, 0.0) : 0;
  return {glm::dvec3(run[kCatcherSum]) * withheld, run[kCatcherSum]};
}

// Writes one pixel's values to consecutive planes.
class PixelWriter {
 public:
  PixelWriter(float* first, ptrdiff_t stride) : next_(first), stride_(stride) {}

  void put(double value) {
    *next_ = static_cast<float>(value);
    next_ += stride_;
  }
  void put(const glm::dvec3& values) {
    for (int index = 0; index < 3; ++index) put(values[index]);
  }

 private:
  float* next_;
  ptrdiff_t stride_;
};

void develop_channel(PixelSums runs, const RunSums& total, Channel channel, int paths, PixelWriter& out) {
  const ChannelSums whole = channel_sums(total, channel);
  const double most = largest_component(whole.albedo);
  if (most == 0 && whole.light == glm::dvec3(0)) {
    for (int plane = 0; plane < kChannelPlanes; ++plane) out.put(0);
    return;
  }
  const glm::dvec3 albedo = glm::max(whole.albedo, std::max(kLeastHue * most, kLeastAlbedo));
  const double brightness = largest_component(albedo);
  const glm::dvec3 light = whole.light / albedo;

  // The variance of a ratio, from the residuals of the runs. With too few paths, all of the light is in
  // doubt.
  double variance = glm::dot(whole.light, whole.light);
  if (paths >= kRuns) {
    variance = 0;
    for (const RunSums& run : runs) {
      const ChannelSums part = channel_sums(run, channel);
      const glm::dvec3 residual =
          part.light - light * (part.albedo + (albedo - whole.albedo) / double{kRuns});
      variance += glm::dot(residual, residual) * kRuns / (kRuns - 1);
    }
  }
  const glm::dvec4& normals = total[kNormalSum + (channel == Channel::reflection ? 1 : 0)];
  out.put(light);
  out.put(variance / (brightness * brightness));
  out.put(albedo / brightness);
  out.put(brightness / paths);
  out.put(channel != Channel::shadow && normals.w > 0 ? 2.0 * glm::dvec3(normals) / normals.w - 1.0
                                                      : glm::dvec3(0));
}

}  // namespace

void Planes::resize(int width, int rows, int planes) {
  // An odd number of cache lines keeps the planes from meeting in one set of the cache.
  stride_ = (width + kMargin - 1) / kMargin * kMargin + 2 * kMargin + 16;
  planes_ = planes;
  values_.assign(stride_ * planes * rows, 0.0f);
}

void Planes::scroll(int rows) {
  if (rows > 0) std::copy(values_.begin() + rows * planes_ * stride(), values_.end(), values_.begin());
}

void Film::develop(const TileSums& sums, const glm::ivec2& corner, const glm::ivec2& size, int paths) {
  for (int y = 0; y < size.y; ++y) {
    for (int x = 0; x < size.x; ++x) {
      const PixelSums runs(&sums[(y * kTraceTileSide + x) * kRuns], kRuns);
      RunSums total = runs[0];
      for (const RunSums& run : runs.subspan<1>()) {
        for (int sum = 0; sum < kSumCount; ++sum) total[sum] += run[sum];
      }
      PixelWriter out(raw.row(corner.y + y - first_row, 0) + corner.x + x, raw.stride());
      out.put(glm::dvec3(total[kExactSum]) / static_cast<double>(paths));
      out.put(total[kExactSum].w / paths);
      out.put(total[kDepthSum].y > 0 ? total[kDepthSum].x / total[kDepthSum].y : 0);
      for (int channel = 0; channel < channels; ++channel)
        develop_channel(runs, total, static_cast<Channel>(channel), paths, out);
    }
  }
}

}  // namespace diorama::trace
